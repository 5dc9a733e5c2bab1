! Each iteration scales a row, whose elements are a column's length apart.
program scales
  real(8) :: a(8, 6)
  integer :: i
  a = 1
  !$omp parallel do
  do i = 1, 8
    call dscal(6, 2d0, a(i, 1), 8)
  end do
end program
