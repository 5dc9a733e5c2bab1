! Each iteration must keep to its own column, of which it uses as much as the input says.
program p
  real :: a(100, 100)
  read *, n
  !$omp parallel do
  do j = 1, 50
    a(1:n, j) = a(1:n, j) + 1
  end do
end
