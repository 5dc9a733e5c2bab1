! Two sections that write different rows.
subroutine edges(a, n)
  integer :: n, j, k
  real :: a(n, n)
  !$omp parallel sections
  !$omp section
  do j = 1, n
    a(2, j) = 0
  end do
  !$omp section
  do k = 1, n
    a(1, k) = 1
  end do
  !$omp end parallel sections
end subroutine
