! The index of a simd loop is private to the region around it.
subroutine f(q, total)
  real :: q(100, 100), total, row
  !$omp target map(tofrom: total)
  !$omp parallel do  reduction(+: total)
  do i = 1, 100
    row = 0 ! RACE
    !$omp simd reduction(+: row) ! RACE
    do k = 1, 100
      row = row + q(k, i) ! RACE
    end do
    total = total + row ! RACE
  end do
  !$omp end target
end
