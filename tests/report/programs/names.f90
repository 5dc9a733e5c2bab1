! Each mark gives the variable of the finding on its line, and words of its witness or condition.
module names
  type grid
    real, allocatable :: v(:,:)
  end type
contains
  subroutine look(x, n)
    real :: x(n)
    if (x(1) > 0) print *, x(n)
  end subroutine

  subroutine clear(y, n)
    real :: y(n)
    y(1) = 0 ! NAME work
  end subroutine

  subroutine run(a, work, n, g, ok, idx)
    real :: a(:,:), work(n)
    integer :: idx(n)
    logical :: ok(n)
    type(grid) :: g
    common /block/ p, q, r
!$omp parallel do
    do i = 1, n
      call look(a(1,:), n) ! NAME a: the compiler's copy-out|is contiguous
    end do
!$omp parallel do
    do i = 1, n
      if (ok(i) .and. idx(i) == 3) q = i ! NAME q: 'ok(i) .and. idx(i) == 3' on line 29
      g%v(idx(i) / 2, i / 2 + 1) = 1 ! NAME g%v: 'g%v(idx(i) / 2, i / 2 + 1)'
      call clear(work, n)
    end do
  end subroutine
end module
