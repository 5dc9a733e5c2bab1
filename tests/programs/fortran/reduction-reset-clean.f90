! One thread resets the total, and the others wait for that.
program totals
  integer :: total, i
  !$omp parallel
  !$omp master
  total = 0
  !$omp end master
  !$omp barrier
  !$omp do reduction(+:total)
  do i = 1, 100
    total = total + i
  end do
  !$omp end parallel
end program
