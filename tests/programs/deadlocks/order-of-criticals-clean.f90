! Two orders of named critical sections do no harm with a barrier between them.
program orders
  !$omp parallel
  !$omp critical (rows)
  !$omp critical (columns)
  !$omp end critical (columns)
  !$omp end critical (rows)
  !$omp barrier
  !$omp critical (columns)
  !$omp critical (rows)
  !$omp end critical (rows)
  !$omp end critical (columns)
  !$omp end parallel
end program
