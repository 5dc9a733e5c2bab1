! A vector subscript within the iteration's own column.
program scatter
  real :: a(10, 10)
  integer :: picked(3), j
  read *, picked
  !$omp parallel do
  do j = 1, 10
    a(picked, j) = 0
  end do
end program
