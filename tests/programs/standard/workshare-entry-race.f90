! A workshare has no barrier at its start.
subroutine f(a, b)
  real :: a(1000), b(1000)
  integer :: i
  !$omp parallel
  !$omp do
  do i = 1, 1000
    b(i) = i ! RACE
  end do
  !$omp end do nowait
  !$omp workshare
  a = b + 1 ! RACE
  !$omp end workshare
  !$omp end parallel
end
