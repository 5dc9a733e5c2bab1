! A module variable is shared in a task outside any region. Flang 19 gives the task a copy.
module counting
  integer :: total
contains
  subroutine count_twice()
    !$omp task firstprivate(total)
    total = total + 1
    !$omp end task
    !$omp task firstprivate(total)
    total = total + 2
    !$omp end task
  end subroutine
end module
