! Array sections of an assumed-shape array.
subroutine shift(u)
  real(8) :: u(:,:)
  integer :: j
  !$omp parallel do
  do j = 2, size(u, 2)
    u(:, j) = 2*u(:, j-1) ! RACE
  end do
end subroutine
