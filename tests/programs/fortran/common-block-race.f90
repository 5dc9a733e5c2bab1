! Scratch space in a common block.
program blocks
  real :: scratch, out(8)
  integer :: i
  common /work/ scratch
  !$omp parallel do
  do i = 1, 8
    scratch = i ! RACE
    out(i) = scratch ! RACE
  end do
end program
