! The leading dimension that is passed is that of the allocation, so the columns are apart.
subroutine fill(a, lda, m, n)
  real :: a(lda, *)
  !$omp parallel do
  do j = 1, n
    do i = 1, m
      a(i, j) = i
    end do
  end do
end
program p
  real, allocatable :: x(:, :)
  character(8) :: sizes = '64 8'
  read (sizes, *) m, n
  allocate (x(m, n))
  call fill(x, m, m, n)
end
