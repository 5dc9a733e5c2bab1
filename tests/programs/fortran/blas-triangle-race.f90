! One section updates a lower triangle, and the other reads the upper one with its diagonal.
program triangles
  real(8) :: a(8, 8), x(8), y(8)
  a = 1
  x = 1
  y = 1
  !$omp parallel sections
  !$omp section
  call dsyr('L', 8, 1d0, x, 1, a, 8) ! RACE
  !$omp section
  call dtrsv('U', 'N', 'N', 8, a, 8, y, 1) ! RACE
  !$omp end parallel sections
end program
