! `firstprivate` does not copy the target of a pointer component.
program buffers
  type workspace
    real, pointer :: w(:)
  end type
  type(workspace) :: space
  real :: results(100)
  integer :: i
  allocate(space%w(10))
  !$omp parallel do firstprivate(space)
  do i = 1, 100
    space%w(1) = i ! RACE
    results(i) = space%w(1) ! RACE
  end do
end program
