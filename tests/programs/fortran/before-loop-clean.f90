! A statement just before a worksharing loop keeps its own line.
subroutine centre(a, n, origin)
  integer :: n, i
  real :: a(n), origin, offset
  !$omp parallel private(offset)
  offset = origin / 2
  !$omp do
  do i = 1, n
    a(i) = i
  end do
  !$omp end parallel
end subroutine
