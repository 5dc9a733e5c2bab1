! An array that is reached through a Cray pointer.
subroutine fill(a, n)
  integer :: n, i
  real :: a(n), view(*)
  pointer (address, view)
  address = loc(a)
  !$omp parallel do
  do i = 2, n
    view(i) = view(i - 1) + 1 ! RACE
  end do
end subroutine
