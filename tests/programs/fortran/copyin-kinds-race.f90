! `copyin` of a structure, a pointer and an allocatable. The pointers share a target.
module scratch
  type options
    real :: weights(3)
  end type
  type(options) :: chosen
  real, pointer :: table(:)
  real, allocatable :: work(:)
  !$omp threadprivate(chosen, table, work)
end module

program copies
  use scratch
  allocate(table(50), work(50))
  chosen%weights = 1
  table = 1
  work = 1
  !$omp parallel copyin(chosen, table, work)
  chosen%weights(1) = 2
  table(1) = work(1) ! POSSIBLE RACE
  !$omp end parallel
end program
