! One thread draws the number that all of them test.
program trials
  real :: x
  !$omp parallel
  do
    !$omp single
    call random_number(x)
    !$omp end single
    if (x < 0.1) exit
    !$omp barrier
  end do
  !$omp end parallel
end program
