! Two buffers that change places after each sweep.
program sweeps
  real, allocatable :: old(:), new(:), spare(:)
  integer :: n, i, step
  read *, n
  allocate(old(0:n + 1), new(0:n + 1))
  old = 0
  new = 0
  !$omp parallel private(step)
  do step = 1, 100
    !$omp do
    do i = 1, n
      new(i) = (old(i - 1) + old(i + 1)) / 2
    end do
    !$omp end do
    !$omp single
    call move_alloc(old, spare)
    call move_alloc(new, old)
    call move_alloc(spare, new)
    !$omp end single
  end do
  !$omp end parallel
end program
