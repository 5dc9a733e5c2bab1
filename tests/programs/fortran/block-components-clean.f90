! The allocatable components of different elements cannot overlap.
module grid
  type block
    real, allocatable :: u(:, :)
  end type
contains
  subroutine double(blocks, n)
    type(block) :: blocks(:)
    integer :: n, j, k
    !$omp parallel do
    do k = 1, size(blocks)
      do j = 1, n
        blocks(k)%u(:, j) = 2 * blocks(k)%u(:, j)
      end do
    end do
  end subroutine
end module
