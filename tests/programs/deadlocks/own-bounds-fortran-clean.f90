! A worksharing loop is given the whole range, which the runtime divides.
program ranges
  use omp_lib
  integer :: i, last
  real :: cells(100)
  !$omp parallel private(last) num_threads(4)
  last = 100
  !$omp do schedule(dynamic)
  do i = 1, last
    cells(i) = 0
  end do
  !$omp end parallel
end program
