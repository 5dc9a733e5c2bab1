module state
  integer :: seed, history(3), latest
!$omp threadprivate(seed, history)
end module

program copy
  use state
  implicit none
  seed = 3
  history = 1
!$omp parallel copyin(seed, history)
  seed = seed + sum(history)
!$omp single
!$omp task
  latest = 1 ! RACE
!$omp end task
#ifndef FAULTY
!$omp taskwait
#endif
  latest = 2 ! RACE
!$omp end single
!$omp end parallel
end program
