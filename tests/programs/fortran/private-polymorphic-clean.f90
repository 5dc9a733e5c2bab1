! Each thread clones a polymorphic value, into a private allocatable.
module shapes
  type shape
    real :: area
  end type
contains
  subroutine try(model)
    class(shape) :: model
    class(shape), allocatable :: clone
    !$omp parallel private(clone)
    allocate(clone, source=model)
    clone%area = 2 * clone%area
    deallocate(clone)
    !$omp end parallel
  end subroutine
end module
