! Each region lacks a clause, or has a `nowait` too many. A comment gives the line as it should be.
program clauses
  implicit none
  integer, parameter :: n = 4000
  integer :: a(n), b(n), i, t, total

  !$omp parallel do & ! squares
  !$omp& shared(a, t)
  ! FIXED: !$omp& shared(a) private(t)
  do i = 1, n
    t = mod(i, 17)
    a(i) = t * t
  end do

  total = 5
  ! FIXED: !$omp parallel do reduction(+:total)
  !$omp parallel do
  do i = 1, n
    total = total + a(i)
  end do

  !$omp parallel
  !$omp do
  do i = 1, n
    a(i) = a(i) + i
  end do
  ! FIXED: !$omp end do ! first
  !$omp end do nowait ! first
  !$omp do
  do i = 1, n
    b(i) = a(n + 1 - i)
  end do
  !$omp end parallel
  print *, total, sum(b), b(1)
end program
