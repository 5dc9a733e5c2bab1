! One thread resets the total while others may already add to it.
program totals
  integer :: total, i
  !$omp parallel
  !$omp master
  total = 0 ! RACE
  !$omp end master
  !$omp do reduction(+:total)
  do i = 1, 100
    total = total + i
  end do
  !$omp end parallel
end program
