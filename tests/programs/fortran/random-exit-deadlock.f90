! Each thread draws a number of its own.
program trials
  real :: x
  !$omp parallel private(x)
  do
    call random_number(x)
    if (x < 0.1) exit
    !$omp barrier ! DEADLOCK
  end do
  !$omp end parallel
end program
