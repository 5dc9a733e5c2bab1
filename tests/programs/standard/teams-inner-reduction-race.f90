! The league's reduction gives each team a copy, which that team's threads share.
subroutine f(a, s)
  real :: a(1000), s
  integer :: i
  !$omp teams reduction(+: s)
  !$omp distribute parallel do
  do i = 1, 1000
    s = s + a(i) ! RACE
  end do
  !$omp end teams
end
