! A pointer to a section of the array that is read.
program views
  real(8), target :: a(33)
  real(8), pointer :: p(:)
  integer :: i
  a = 1
  p => a(3:33:2)
  !$omp parallel do
  do i = 1, 16
    p(i) = a(2*i - 1) ! RACE
  end do
end program
