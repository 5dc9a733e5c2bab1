! The callee starts at a column and runs on through the whole matrix.
subroutine clear(x, length)
  integer :: length, i
  real :: x(*)
  do i = 1, length
    x(i) = 0 ! POSSIBLE RACE
  end do
end subroutine

subroutine clear_all(a, n, m)
  integer :: n, m, j
  real :: a(n, m)
  !$omp parallel do
  do j = 1, m
    call clear(a(1, j), n * m)
  end do
end subroutine
