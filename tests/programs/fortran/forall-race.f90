! A `forall` over a column and the start of the next.
program columns
  real :: a(10, 11)
  integer :: i, j
  !$omp parallel do
  do j = 1, 10
    forall (i = 1:10) a(i, j + i / 10) = a(11 - i, j) ! RACE
  end do
end program
