! Each element's pointer has an allocation of its own, but for the last.
program patches
  type patch
    real, pointer :: u(:)
  end type
  type(patch) :: mesh(8)
  integer :: k
  allocate(mesh(1)%u(100))
  do k = 2, 7
    allocate(mesh(k)%u(100))
  end do
  mesh(8)%u => mesh(1)%u
  !$omp parallel do
  do k = 1, 8
    mesh(k)%u = k ! POSSIBLE RACE
  end do
end program
