! `firstprivate` copies an allocatable component.
program buffers
  type workspace
    real, allocatable :: w(:)
  end type
  type(workspace) :: space
  real :: results(100)
  integer :: i
  allocate(space%w(10))
  !$omp parallel do firstprivate(space)
  do i = 1, 100
    space%w(1) = i
    results(i) = space%w(1)
  end do
end program
