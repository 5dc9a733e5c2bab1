! The index of a loop inside a simd loop is the lane's own.
subroutine rows(a, n)
  integer :: n, i, k
  real :: a(0:n)
  !$omp simd
  do i = 1, n
    do k = 1, 3
      a(i) = a(i-1) + k ! RACE
    end do
  end do
end subroutine
