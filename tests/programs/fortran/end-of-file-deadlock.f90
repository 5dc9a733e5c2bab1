! The threads get to the end of the file at different times.
program records
  real :: x
  integer :: status
  !$omp parallel private(x, status)
  do
    read (10, *, iostat=status) x
    if (status /= 0) exit
    !$omp barrier ! DEADLOCK
  end do
  !$omp end parallel
end program
