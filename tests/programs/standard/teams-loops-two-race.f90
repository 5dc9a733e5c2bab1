! With two loops in it, flang gives the whole league one copy for its reduction.
subroutine f(a, s)
  real :: a(1000), s
  !$omp teams reduction(+: s)
  !$omp distribute parallel do reduction(+: s)
  do i = 1, 1000
    s = s + a(i) ! RACE
  end do
  !$omp distribute parallel do
  do i = 1, 1000
    s = s + a(i) ! RACE
  end do
  !$omp end teams
end
