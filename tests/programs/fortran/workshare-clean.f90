! Array assignments that the team shares.
program shares
  real :: a(16), b(16)
  b = 1
  !$omp parallel
  !$omp workshare
  a = b + 1
  !$omp end workshare
  !$omp end parallel
end program
