! Without `copyin`, only the first thread has the flag set.
program switches
  logical, save :: enabled = .false.
  !$omp threadprivate(enabled)
  enabled = .true.
  !$omp parallel
  if (enabled) then
    !$omp barrier ! DEADLOCK
  end if
  !$omp end parallel
end program
