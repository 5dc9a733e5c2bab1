! The teams combine their results into one variable unless the league has the reduction too.
subroutine f(a, s)
  real :: a(1000), s
  integer :: i
  !$omp teams reduction(+: s)
  !$omp distribute parallel do reduction(+: s)
  do i = 1, 1000
    s = s + a(i)
  end do
  !$omp end teams
end
