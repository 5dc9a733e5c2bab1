! A `forall` over the iteration's own column.
program columns
  real :: a(10, 11)
  integer :: i, j
  !$omp parallel do
  do j = 1, 10
    forall (i = 1:10) a(i, j) = a(11 - i, j)
  end do
end program
