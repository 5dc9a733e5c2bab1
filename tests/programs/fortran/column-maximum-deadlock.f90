! The threads go on until their own column is small.
subroutine damp(a, n)
  use omp_lib
  integer :: n, me
  real :: a(n, 0:63)
  !$omp parallel private(me) num_threads(64)
  me = omp_get_thread_num()
  do while (maxval(a(:, me)) > 1e-3)
    !$omp barrier ! DEADLOCK
    a(:, me) = a(:, me) / 2
    !$omp barrier ! DEADLOCK
  end do
  !$omp end parallel
end subroutine
