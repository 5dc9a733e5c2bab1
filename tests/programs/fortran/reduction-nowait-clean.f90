! The barrier that ends a loop with a reduction.
program totals
  real :: a(100), b(100), total
  integer :: i
  total = 0
  !$omp parallel
  !$omp do reduction(+:total)
  do i = 1, 100
    a(i) = i
    total = total + i
  end do
  !$omp end do
  !$omp do
  do i = 1, 100
    b(i) = a(101 - i)
  end do
  !$omp end parallel
end program
