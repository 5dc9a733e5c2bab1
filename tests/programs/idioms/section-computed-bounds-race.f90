! Iteration b only writes f(lo:hi, :, b). The first subscript's limits come from a while loop,
! but the last subscript alone keeps the iterations apart, as subscripts stay within bounds.
subroutine spread_out(f, width, nlev, nb, piece)
  implicit none
  integer :: width, nlev, nb, piece, b, lo, hi
  real :: f(width, nlev, nb)
  !$omp parallel do private(lo, hi)
  do b = 1, nb
    hi = min(width, 1 + mod(b, piece))
    f(1:hi, :, b) = 1.0
    do while (hi < width)
      lo = hi + 1
      hi = lo + min(width - lo + 1, piece) - 1
      f(lo:hi, :, 1) = 2.0 ! POSSIBLE RACE
    end do
  end do
end subroutine
program p
  implicit none
  real, allocatable :: f(:, :, :)
  integer :: width, nlev, nb, piece
  character(16) :: arg = '16 7 8 5'
  read(arg, *) width, nlev, nb, piece
  allocate(f(width, nlev, nb))
  call spread_out(f, width, nlev, nb, piece)
  print *, f(1, 1, 1)
end program
