! Assignment copies the allocatable components too.
program copies
  type state
    real, allocatable :: q(:)
  end type
  type(state) :: now, saved, next
  allocate(now%q(10), next%q(10))
  now%q = 0
  !$omp parallel sections
  !$omp section
  saved = now
  !$omp section
  next%q(3) = 1
  !$omp end parallel sections
end program
