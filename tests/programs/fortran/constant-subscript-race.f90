! Two sections that write the same row.
subroutine edges(a, n)
  integer :: n, j, k
  real :: a(n, n)
  !$omp parallel sections
  !$omp section
  do j = 1, n
    a(2, j) = 0 ! RACE
  end do
  !$omp section
  do k = 1, n
    a(2, k) = 1 ! RACE
  end do
  !$omp end parallel sections
end subroutine
