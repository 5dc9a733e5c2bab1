! Allocatable and pointer arrays, alone and as components.
module fields
  type tile
    real(8), allocatable :: density(:, :), energy(:)
    real(8), pointer :: view(:)
  end type
  type(tile), allocatable :: tiles(:)
  real(8), allocatable, target :: u(:), v(:), old(:), new(:)
contains
  subroutine kernel(x, y)
    real(8) :: x(:), y(:, :)
    call never(x(1), y(1, 1))
  end subroutine
end module

program descriptors
  use fields
  integer :: n, i
  read *, n
  allocate(tiles(n), u(n), v(n), old(n))
  do i = 1, n
    allocate(tiles(i)%density(n, n), tiles(i)%energy(n))
    tiles(i)%view => u(2:)
  end do
  call never(u(n), v(n))
  call kernel(tiles(n)%energy, tiles(n)%density)
  call possible(tiles(1)%view(1), u(1))
  call never(tiles(1)%view(1), v(1))
  call rows_never_168(tiles(n))
  call move_alloc(old, new)
  call never(new(1), v(1))
end program
