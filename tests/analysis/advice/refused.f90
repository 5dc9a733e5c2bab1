! No clause cures these races and keeps the result. A mark gives words that the help must hold.
real function square(x)
  real :: x
  real :: t = 0
  t = x ! HELP is saved
  square = t * t
end function

subroutine refused(a, m, k, last)
  real :: a(100), m(100, 100), last, row(4)
  integer :: i, j, k
  !$omp parallel do
  do i = 1, 100
    if (a(i) > 0) last = a(i) ! HELP lastprivate(conditional: last)
    k = iand(k, i) ! HELP run the loop serially
    k = k + 1
    row(1:3) = a(i) ! HELP run the loop serially
    a(i) = square(a(i)) + sum(row)
  end do
  do i = 1, 100
    !$omp parallel do
    do j = 2, 100
      m(i, j) = m(i, j - 1) ! HELP loop 'i' carries no dependence
    end do
  end do
end subroutine
