! `source=` copies the allocatable components too.
program clones
  type cell
    real, allocatable :: q(:)
  end type
  type(cell) :: original
  type(cell), allocatable :: clone
  real :: first
  allocate(original%q(10))
  original%q = 0
  !$omp parallel sections
  !$omp section
  allocate(clone, source=original)
  !$omp section
  first = original%q(1)
  !$omp end parallel sections
end program
