! Advice whose premise does not hold. A NOT mark gives words that no help on its line may have.
module kernels
contains
  subroutine norm(a, n, total)
    real :: a(n)
    real, intent(out) :: total
    total = 0 ! NOT 'private|its own
    !$omp do
    do i = 1, n
      a(i) = a(i) + total
    end do
  end subroutine

  subroutine outer(a, n, result, other)
    real :: a(n), result, other
    !$omp parallel
    call norm(a, n, result)
    !$omp end parallel
    !$omp parallel
    other = a(1) ! NOT 'private|its own
    print *, other
    !$omp end parallel
  end subroutine

  subroutine scaled(a, n, factor)
    real :: a(n)
    real, intent(out) :: factor
    !$omp parallel do
    do i = 1, n
      factor = 2 * i ! NOT 'private|its own
      a(i) = factor
    end do
  end subroutine

  subroutine look(x, n)
    real :: x(n)
    if (x(1) > 0) print *, x(n)
  end subroutine

  subroutine sections(a, n)
    real :: a(:,:)
    !$omp parallel do
    do i = 1, n
      call look(a(1,:), n) ! NOT '
    end do
  end subroutine
end module

program main
  use kernels
  real :: a(100), r, s, t
  a = 1
  call outer(a, 100, r, s)
  call scaled(a, 100, t)
end program
