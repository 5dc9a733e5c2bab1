! A row is copied in and out for a dummy of explicit shape. The rows overlap.
program rows
  real :: a(10, 10)
  integer :: i
  a = 1
  !$omp parallel do
  do i = 1, 10
    call double(a((i + 1) / 2, :), 10) ! RACE
  end do
end program

subroutine double(x, n)
  integer :: n
  real :: x(n)
  x = 2 * x
end subroutine
