! An internal procedure sees its host's variables.
program host
  real :: out(8), last
  integer :: i
  !$omp parallel do
  do i = 1, 8
    call note(i)
  end do
contains
  subroutine note(k)
    integer :: k
    out(k) = k
    last = k ! RACE
  end subroutine
end program
