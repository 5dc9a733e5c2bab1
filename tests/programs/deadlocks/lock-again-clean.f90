! Only a nestable lock may be set again by the thread that holds it.
program again
  use omp_lib
  integer(omp_nest_lock_kind) :: lock
  call omp_init_nest_lock(lock)
  !$omp parallel
  call omp_set_nest_lock(lock)
  call omp_set_nest_lock(lock)
  call omp_unset_nest_lock(lock)
  call omp_unset_nest_lock(lock)
  !$omp end parallel
end program
