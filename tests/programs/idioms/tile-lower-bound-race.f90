! Blocked loop, nowait, then a remainder loop. They are apart because every tile's lower
! bound, kept in an array of derived types, is only ever set to 1.
module tiles_m
  implicit none
  type tile
    integer :: lo, hi
    real, allocatable :: z(:)
  end type
  type(tile), allocatable :: tiles(:)
  integer :: nt
contains
  subroutine sweep(lo, hi, z)
    integer :: lo, hi, b, k, whole
    real :: z(lo:hi)
    !$omp parallel private(whole, k)
    whole = hi - mod(hi, 4)
    !$omp do
    do b = lo, whole, 4
      do k = b, b + 3
        z(k) = 1.0 ! POSSIBLE RACE
      end do
    end do
    !$omp end do nowait
    !$omp do
    do k = whole + 1, hi
      z(k) = 2.0 ! POSSIBLE RACE
    end do
    !$omp end parallel
  end subroutine
end module
program p
  use tiles_m
  implicit none
  integer :: t
  nt = 3 + command_argument_count()
  allocate(tiles(nt))
  !$omp parallel do
  do t = 1, nt
    tiles(t)%lo = 2
    tiles(t)%hi = 101 + 4*t
    allocate(tiles(t)%z(tiles(t)%lo:tiles(t)%hi))
  end do
  do t = 1, nt
    call sweep(tiles(t)%lo, tiles(t)%hi, tiles(t)%z)
  end do
  print *, tiles(1)%z(5)
end program
