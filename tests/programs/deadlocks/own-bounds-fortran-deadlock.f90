! A worksharing loop is given the whole range, which the runtime divides.
program ranges
  use omp_lib
  integer :: i, last
  real :: cells(100)
  !$omp parallel private(last) num_threads(4)
  last = 25 * (omp_get_thread_num() + 1)
  !$omp do schedule(dynamic) ! DEADLOCK
  do i = 1, last
    cells(i) = 0
  end do
  !$omp end parallel
end program
