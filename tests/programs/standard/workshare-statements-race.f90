! With nowait, no statement of a workshare is over when the threads go on, not even the first.
subroutine f(a, b, c, s)
  real :: a(1000), b(1000), c(1000), s
  !$omp parallel
  !$omp workshare
  a = b + 1 ! RACE
  c = a*2
  !$omp end workshare nowait
  !$omp single
  s = a(1000) ! RACE
  !$omp end single
  !$omp end parallel
end
