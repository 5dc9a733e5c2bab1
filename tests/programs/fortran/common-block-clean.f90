! Scratch space in a common block.
program blocks
  real :: scratch, out(8)
  integer :: i
  common /work/ scratch
  !$omp threadprivate(/work/)
  !$omp parallel do
  do i = 1, 8
    scratch = i
    out(i) = scratch
  end do
end program
