! A library entry point (this main does not call it) uses a deferred pure function of a polymorphic dummy.
! A pure function cannot write shared data, and the only extension's source is given too.
module base
  implicit none
  type, abstract :: kernel
  contains
    procedure(weigh), deferred :: weight
    procedure :: apply
  end type
  abstract interface
    pure real function weigh(self, r)
      import :: kernel
      class(kernel), intent(in) :: self
      real, intent(in) :: r
    end function
  end interface
contains
  subroutine apply(self, x, y)
    class(kernel), intent(in) :: self
    real, intent(in) :: x(:)
    real, intent(out) :: y(:)
    integer :: i
    !$omp parallel do
    do i = 1, size(x)
      y((i + 1)/2) = self%weight(x(i)) ! POSSIBLE RACE
    end do
  end subroutine
end module
module gauss
  use base
  implicit none
  type, extends(kernel) :: bell
    real :: s = 2.0
  contains
    procedure :: weight
  end type
contains
  pure real function weight(self, r)
    class(bell), intent(in) :: self
    real, intent(in) :: r
    weight = exp(-self%s*r*r)
  end function
end module
program p
  use gauss
  implicit none
  type(bell) :: k
  print *, k%weight(0.5)
end program
