! `copyin` gives every thread the flag.
program switches
  logical, save :: enabled = .false.
  !$omp threadprivate(enabled)
  enabled = .true.
  !$omp parallel copyin(enabled)
  if (enabled) then
    !$omp barrier
  end if
  !$omp end parallel
end program
