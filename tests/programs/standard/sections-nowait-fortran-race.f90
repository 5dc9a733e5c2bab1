! Flang adds a barrier for lastprivate, which nowait takes away.
subroutine f(a, x, b)
  integer :: a, x, b
  !$omp parallel
  !$omp sections lastprivate(x)
  a = 1 ! RACE
  !$omp section
  x = 2
  !$omp end sections nowait
  !$omp single
  b = a ! RACE
  !$omp end single
  !$omp end parallel
end
