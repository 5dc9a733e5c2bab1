! Two names for one array.
program overlay
  real :: a(9), b(8)
  integer :: i
  equivalence (a(2), b(1))
  a = 1
  !$omp parallel do
  do i = 1, 8
    a(i) = b(i) + 1 ! RACE
  end do
end program
