! A nestable lock is set twice and unset once before a barrier, after demo3 of Wang and Huang.
program twice
  use omp_lib
  integer(omp_nest_lock_kind) :: lock
  integer :: state
  call omp_init_nest_lock(lock)
  read *, state
  !$omp parallel
  call omp_set_nest_lock(lock)
  if (state >= 0) then
    call omp_set_nest_lock(lock)
    state = -1
    call omp_unset_nest_lock(lock)
  else
    state = 2
  end if
  call omp_unset_nest_lock(lock)
  !$omp barrier
  !$omp end parallel
end program
