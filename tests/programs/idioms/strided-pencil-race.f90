! Each iteration passes its own strided pencil g(i, :, k) to an assumed-shape routine that permutes it
! with computed indices. The callee cannot leave the section that it was given.
module m
  implicit none
contains
  subroutine butterfly(z)
    complex, intent(inout) :: z(0:)
    integer :: span, base, j
    complex :: t
    span = 1
    do while (span < size(z))
      do base = 0, size(z) - 1, 2*span
        do j = base, base + span - 1
          t = z(j + span) ! POSSIBLE RACE
          z(j + span) = z(j) - t ! POSSIBLE RACE
          z(j) = z(j) + t ! POSSIBLE RACE
        end do
      end do
      span = 2*span
    end do
  end subroutine
  subroutine along_y(n, g)
    integer, intent(in) :: n(3)
    complex, intent(inout), contiguous :: g(:, :, :)
    integer :: i, k
    !$omp parallel do collapse(2)
    do k = 1, n(3)
      do i = 1, n(1)
        call butterfly(g(i, :, 1))
      end do
    end do
  end subroutine
end module
program p
  use m
  implicit none
  complex, allocatable :: g(:, :, :)
  integer :: n(3)
  character(16) :: arg = '8 16 4'
  read(arg, *) n
  if (n(2) < 1 .or. popcnt(n(2)) /= 1) stop 1
  allocate(g(n(1), n(2), n(3)), source=(1.0, 0.0))
  call along_y(n, g)
  print *, g(1, 1, 1)
end program
