! A work array that is allocated on first use, by each thread.
module scratch
  real, allocatable :: work(:)
  !$omp threadprivate(work)
contains
  real function weight(i)
    integer :: i
    if (.not. allocated(work)) allocate(work(50))
    work = i
    weight = sum(work)
  end function
end module

program weights
  use scratch
  real :: results(100)
  integer :: i
  !$omp parallel do
  do i = 1, 100
    results(i) = weight(i)
  end do
end program
