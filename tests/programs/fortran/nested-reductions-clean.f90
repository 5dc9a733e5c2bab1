! A loop's result goes into the region's reduction, after the loop's barrier.
program totals
  integer :: total, part, i
  total = 0
  part = 0
  !$omp parallel reduction(+:total)
  !$omp do reduction(+:part)
  do i = 1, 100
    part = part + i
  end do
  !$omp end do
  total = part
  !$omp end parallel
end program
