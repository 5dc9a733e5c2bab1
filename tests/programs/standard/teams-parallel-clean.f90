! The league's reduction gives each team a copy, into which that team's threads combine theirs.
subroutine f(s)
  integer :: s
  !$omp teams reduction(+: s)
  !$omp parallel reduction(+: s)
  s = s + 1
  !$omp end parallel
  !$omp end teams
end
