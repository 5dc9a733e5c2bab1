! Each thread has its own copy, whichever task uses it.
module m
  integer :: mine, total
  !$omp threadprivate(mine)
end module
subroutine f
  use m
  !$omp task
  mine = 1
  !$omp end task
  !$omp task
  mine = 2
  !$omp end task
end
