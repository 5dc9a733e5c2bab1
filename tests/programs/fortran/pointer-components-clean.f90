! Each element's pointer has an allocation of its own.
program patches
  type patch
    real, pointer :: u(:)
  end type
  type(patch) :: mesh(8)
  integer :: k
  allocate(mesh(1)%u(100))
  do k = 2, 8
    allocate(mesh(k)%u(100))
  end do
  !$omp parallel do
  do k = 1, 8
    mesh(k)%u = k
  end do
end program
