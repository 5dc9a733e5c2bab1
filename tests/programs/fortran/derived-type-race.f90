! Allocatable components of a module's variable.
module state
  type mesh
    real(8), allocatable :: old(:), new(:)
  end type
  type(mesh) :: grid
end module
program steps
  use state
  integer :: i
  allocate(grid%old(0:17), grid%new(0:17))
  grid%old = 1
  grid%new = 1
  !$omp parallel do
  do i = 1, 16
    grid%new(i) = grid%new(i-1) + grid%old(i+1) ! RACE
  end do
end program
