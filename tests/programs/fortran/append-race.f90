! A list that grows by an array constructor.
program multiples
  integer, allocatable :: found(:)
  integer :: i
  allocate(found(0))
  !$omp parallel do
  do i = 3, 100, 3
    found = [found, i] ! POSSIBLE RACE
  end do
end program
