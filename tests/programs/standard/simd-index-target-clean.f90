! The index of a simd loop is private to the region around it.
subroutine f(q, total)
  real :: q(100, 100), total, row
  !$omp target map(tofrom: total)
  !$omp parallel do private(row) reduction(+: total)
  do i = 1, 100
    row = 0
    !$omp simd reduction(+: row)
    do k = 1, 100
      row = row + q(k, i)
    end do
    total = total + row
  end do
  !$omp end target
end
