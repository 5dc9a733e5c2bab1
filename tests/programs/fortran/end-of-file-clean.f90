! One thread reads, and all of them see its status.
program records
  real :: x
  integer :: status
  !$omp parallel private(x)
  do
    !$omp single
    read (10, *, iostat=status) x
    !$omp end single
    if (status /= 0) exit
    !$omp barrier
  end do
  !$omp end parallel
end program
