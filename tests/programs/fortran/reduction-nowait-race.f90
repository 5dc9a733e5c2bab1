! `nowait` removes the barrier of a loop with a reduction too.
program totals
  real :: a(100), b(100), total
  integer :: i
  total = 0
  !$omp parallel
  !$omp do reduction(+:total)
  do i = 1, 100
    a(i) = i ! RACE
    total = total + i
  end do
  !$omp end do nowait
  !$omp do
  do i = 1, 100
    b(i) = a(101 - i) ! RACE
  end do
  !$omp end parallel
end program
