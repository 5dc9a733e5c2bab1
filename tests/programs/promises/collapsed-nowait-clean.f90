! Two collapsed loops of unknown lengths: the second reads its neighbours' results.
module grid
  integer :: points(2), nx, ny
  real :: u(0:20, 0:20), v(0:20, 0:20)
end module

subroutine step()
  use grid
  integer :: i, j
  !$omp parallel
  !$omp do collapse(2)
  do j = 0, points(2) - 1
    do i = 0, points(1) - 1
      u(i, j) = i
    end do
  end do
  !$omp end do 
  !$omp do collapse(2)
  do j = 1, ny
    do i = 1, nx
      v(i, j) = u(i, j + 1)
    end do
  end do
  !$omp end parallel
end subroutine
