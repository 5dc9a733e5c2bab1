! The threads go on until the whole array is small.
subroutine damp(a, n)
  use omp_lib
  integer :: n, me
  real :: a(n, 0:63)
  !$omp parallel private(me) num_threads(64)
  me = omp_get_thread_num()
  do while (maxval(a) > 1e-3)
    !$omp barrier
    a(:, me) = a(:, me) / 2
    !$omp barrier
  end do
  !$omp end parallel
end subroutine
