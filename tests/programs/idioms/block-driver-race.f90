! The weather-model driver: step over columns by a run-time block size, derive the block number by
! division, and pass that block's slice of an assumed-shape array to an explicit-shape kernel.
module m
  implicit none
contains
  subroutine physics(last, width, nlev, t, dt)
    integer, intent(in) :: last, width, nlev
    real, intent(in) :: t(width, nlev)
    real, intent(out) :: dt(width, nlev)
    integer :: i, k
    do k = 1, nlev
      do i = 1, last
        dt(i, k) = 0.1*t(i, k) ! POSSIBLE RACE
      end do
    end do
  end subroutine
  subroutine driver(ncol, width, nlev, t, dt)
    integer, intent(in) :: ncol, width, nlev
    real, intent(in) :: t(:, :, :)
    real, intent(out) :: dt(:, :, :)
    integer :: col, blk
    !$omp parallel do private(blk)
    do col = 1, ncol, width
      blk = (col - 1)/(2*width) + 1
      call physics(min(width, ncol - col + 1), width, nlev, t(:, :, blk), dt(:, :, blk))
    end do
  end subroutine
end module
program p
  use m
  implicit none
  real, allocatable :: t(:, :, :), dt(:, :, :)
  integer :: ncol, width, nlev
  character(16) :: arg = '100 16 7'
  read(arg, *) ncol, width, nlev
  allocate(t(width, nlev, (ncol + width - 1)/width), source=280.0)
  allocate(dt, mold=t)
  call driver(ncol, width, nlev, t, dt)
  print *, dt(1, 1, 1)
end program
