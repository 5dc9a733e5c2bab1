! Functions with array results, on a neighbouring column of an assumed-shape array.
module vectors
contains
  function cross(a, b) result(c)
    real, intent(in) :: a(3), b(3)
    real :: c(3)
    c = [a(2)*b(3) - a(3)*b(2), a(3)*b(1) - a(1)*b(3), a(1)*b(2) - a(2)*b(1)]
  end function

  function doubled(x) result(y)
    real, intent(in) :: x(:)
    real, allocatable :: y(:)
    y = 2 * x
  end function

  subroutine turn(axes, v)
    real :: axes(:, :), v(:, :)
    integer :: i
    !$omp parallel do
    do i = 2, size(v, 2)
      v(:, i) = doubled(cross(axes(:, i), v(:, i - 1))) ! POSSIBLE RACE
    end do
  end subroutine
end module
