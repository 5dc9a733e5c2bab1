! A loop's result goes into the region's reduction, before all threads have added to it.
program totals
  integer :: total, part, i
  total = 0
  part = 0
  !$omp parallel reduction(+:total)
  !$omp do reduction(+:part)
  do i = 1, 100
    part = part + i
  end do
  !$omp end do nowait
  total = part ! RACE
  !$omp end parallel
end program
