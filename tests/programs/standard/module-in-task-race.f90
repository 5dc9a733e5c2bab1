! A module variable is shared in a task outside any region. Flang 19 gives the task a copy.
module counting
  integer :: total
contains
  subroutine count_twice()
    !$omp task 
    total = total + 1 ! RACE
    !$omp end task
    !$omp task 
    total = total + 2 ! RACE
    !$omp end task
  end subroutine
end module
