! Without distribute, every team runs all iterations.
subroutine f(a)
  real :: a(1000)
  integer :: i
  !$omp teams
  !$omp distribute parallel do schedule(dynamic)
  do i = 1, 1000
    a(i) = i
  end do
  !$omp end teams
end
