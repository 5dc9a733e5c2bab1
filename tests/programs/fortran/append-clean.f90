! A list that grows by an array constructor, one thread at a time.
program multiples
  integer, allocatable :: found(:)
  integer :: i
  allocate(found(0))
  !$omp parallel do
  do i = 3, 100, 3
    !$omp critical
    found = [found, i]
    !$omp end critical
  end do
end program
