! Flang adds a barrier for lastprivate, which nowait takes away.
subroutine f(a, x, b)
  integer :: a, x, b
  !$omp parallel
  !$omp sections lastprivate(x)
  a = 1
  !$omp section
  x = 2
  !$omp end sections
  !$omp single
  b = a
  !$omp end single
  !$omp end parallel
end
