! An array with bounds of its own, in column-major order.
subroutine smooth(u, n, m)
  integer :: n, m, i, j
  real(8) :: u(-1:n+1, 0:m)
  !$omp parallel do
  do j = 1, m
    do i = 0, n
      u(i, j) = u(i-1, j) + u(i+1, j)
    end do
  end do
end subroutine
