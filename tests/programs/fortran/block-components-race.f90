! The pointer components of different elements may overlap.
module grid
  type block
    real, pointer :: u(:, :)
  end type
contains
  subroutine double(blocks, n)
    type(block) :: blocks(:)
    integer :: n, j, k
    blocks(2)%u => blocks(1)%u
    !$omp parallel do
    do k = 1, size(blocks)
      do j = 1, n
        blocks(k)%u(:, j) = 2 * blocks(k)%u(:, j) ! POSSIBLE RACE
      end do
    end do
  end subroutine
end module
