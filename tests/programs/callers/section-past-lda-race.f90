! The leading dimension that is passed must be no shorter than the sections.
subroutine fill(a, lda, m, n)
  real :: a(lda, *)
  !$omp parallel do
  do j = 1, n
    a(1:m, j) = j ! RACE
  end do
end
program p
  real :: x(64, 8)
  call fill(x, 8, 64, 8)
end
