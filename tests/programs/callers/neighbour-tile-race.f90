! A kernel is given the data of a tile, and must be given that of another tile with it. A function without a body has
! had them all, so only the call can tell.
module m
  type tile
    real, allocatable :: u(:)
    integer :: neighbour
  end type
  type(tile), allocatable :: tiles(:)
contains
  subroutine smooth(a, b, n)
    real :: a(n), b(n)
    !$omp parallel do
    do i = 2, n - 1
      a(i) = b(i - 1) + b(i + 1) ! RACE
    end do
  end
  subroutine exchange(t)
    integer :: t
    call smooth(tiles(t)%u, tiles(t)%u, 100)
  end
end
program p
  use m
  allocate (tiles(9))
  do i = 1, 9
    allocate (tiles(i)%u(100))
  end do
  call connect(tiles)
  do i = 1, 9
    call exchange(i)
  end do
end
