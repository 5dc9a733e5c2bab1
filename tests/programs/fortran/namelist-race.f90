! A namelist is read while its variables are in use.
program settings
  real :: tolerance, limits(2), copy
  namelist /solver/ tolerance, limits
  tolerance = 1
  limits = 0
  !$omp parallel sections
  !$omp section
  read (*, solver) ! RACE
  !$omp section
  copy = limits(2) ! RACE
  !$omp end parallel sections
end program
