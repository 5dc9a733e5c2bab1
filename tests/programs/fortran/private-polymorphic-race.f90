! Each thread clones a polymorphic value, into one shared allocatable.
module shapes
  type shape
    real :: area
  end type
contains
  subroutine try(model)
    class(shape) :: model
    class(shape), allocatable :: clone
    !$omp parallel
    allocate(clone, source=model) ! RACE
    clone%area = 2 * clone%area ! RACE
    deallocate(clone) ! RACE
    !$omp end parallel
  end subroutine
end module
