! One section updates a lower triangle, and the other reads the upper one without its diagonal.
program triangles
  real(8) :: a(8, 8), x(8), y(8)
  a = 1
  x = 1
  y = 1
  !$omp parallel sections
  !$omp section
  call dsyr('L', 8, 1d0, x, 1, a, 8)
  !$omp section
  call dtrsv('U', 'N', 'U', 8, a, 8, y, 1)
  !$omp end parallel sections
end program
