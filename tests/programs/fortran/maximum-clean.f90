! One thread resets a maximum while others may already raise it (after Lin's example).
subroutine largest(x, n, m)
  integer :: n, i
  real :: x(n), m, own
  !$omp parallel private(own)
  !$omp single
  m = 0
  !$omp end single
  own = 0
  !$omp do
  do i = 1, n
    own = max(own, x(i))
  end do
  !$omp end do nowait
  !$omp critical
  if (m <= own) m = own
  !$omp end critical
  !$omp end parallel
end subroutine
