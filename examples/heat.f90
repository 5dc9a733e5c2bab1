! The temporary `flux` is shared by all threads. It should be private.
program heat
  implicit none
  integer, parameter :: n = 1000
  real :: u(0:n + 1), next(n), flux
  integer :: i

  u = 0
  u(0) = 100
  !$omp parallel do
  do i = 1, n
    flux = u(i - 1) - 2 * u(i) + u(i + 1)
    next(i) = u(i) + 0.25 * flux
  end do
  !$omp end parallel do
  print *, next(1)
end program heat
