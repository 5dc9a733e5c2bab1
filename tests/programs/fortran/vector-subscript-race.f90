! A vector subscript that picks the column.
program scatter
  real :: a(10, 10)
  integer :: picked(3), j
  read *, picked
  !$omp parallel do
  do j = 1, 10
    a(1, picked) = j ! RACE
  end do
end program
