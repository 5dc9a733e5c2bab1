! A matrix product for each slice, into one slice.
subroutine products(a, b, c, n, m)
  integer :: n, m, k
  real(8) :: a(n, n, m), b(n, n), c(n, n, m)
  !$omp parallel do
  do k = 1, m
    call dgemm('N', 'N', n, n, n, 1d0, a(1, 1, k), n, b, n, 0d0, c(1, 1, 1), n) ! RACE
  end do
end subroutine
