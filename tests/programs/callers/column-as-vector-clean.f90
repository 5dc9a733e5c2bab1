! The callee sees a column as a vector, which may run on into the next column without leaving its bounds.
subroutine zero(b, n)
  real :: b(n)
  b(1:n) = 0
end
program p
  real, allocatable :: a(:, :)
  read *, n
  allocate (a(n, 60))
  !$omp parallel do
  do j = 1, 50
    call zero(a(1, j), n)
  end do
end
