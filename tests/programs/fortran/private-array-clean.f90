! An allocatable array for each thread.
program scratch
  real(8), allocatable :: work(:)
  real(8) :: out(8)
  integer :: i
  allocate(work(4))
  !$omp parallel do private(work)
  do i = 1, 8
    work = i
    out(i) = sum(work)
  end do
end program
