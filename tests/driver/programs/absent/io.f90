module io
  use lib
  implicit none
  type state
    integer(id_kind) :: id
    real :: values(100)
  end type
  integer(id_kind) :: handle, dims(2)
  character(len=lib_name_length) :: title
  type(lib_file) :: log
  real(wp), parameter :: half = 0.5_wp
  interface twice
    module procedure twice_wide, twice_whole
  end interface
contains
  pure real(wp) function twice_wide(x)
    real(wp), intent(in) :: x
    twice_wide = 2 * x
  end function
  pure integer function twice_whole(x)
    integer, intent(in) :: x
    twice_whole = 2 * x
  end function
  subroutine check(status)
    integer, intent(in) :: status
    if (status /= lib_ok) then
      print *, 'failed; see ', trim(title), log%unit
      stop 1
    end if
    select case (status)
    case (lib_ok)
      print *, "it's fine"
    case (5)
      handle = 1; dims = (/ 1, &
        2 /)
    end select
  end subroutine
end module
