! A barrier in a routine that a critical section calls, after demo1 of Wang and Huang.
program tally
  use omp_lib
  integer :: total, me
  total = 0
  call omp_set_num_threads(4)
  !$omp parallel private(me)
  me = omp_get_thread_num()
  !$omp critical
  call add(me, total)
  !$omp end critical
  !$omp end parallel
end program

subroutine add(part, total)
  integer :: part, total
  total = total + part
  !$omp barrier ! DEADLOCK
end subroutine
