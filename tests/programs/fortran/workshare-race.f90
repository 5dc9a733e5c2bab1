! Array assignments that the team shares.
program shares
  real :: a(16), b(16)
  b = 1
  !$omp parallel
  a = b + 1 ! RACE
  !$omp end parallel
end program
