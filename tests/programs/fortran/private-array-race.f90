! An allocatable array for each thread.
program scratch
  real(8), allocatable :: work(:)
  real(8) :: out(8)
  integer :: i
  allocate(work(4))
  !$omp parallel do
  do i = 1, 8
    work = i ! RACE
    out(i) = sum(work) ! RACE
  end do
end program
