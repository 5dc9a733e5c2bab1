! Each thread has its own copy, whichever task uses it.
module m
  integer :: mine, total

end module
subroutine f
  use m
  !$omp task
  mine = 1 ! RACE
  !$omp end task
  !$omp task
  mine = 2 ! RACE
  !$omp end task
end
