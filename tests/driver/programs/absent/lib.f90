! Stands for an installed library: the tests withhold this source.
module lib
  implicit none
  integer, parameter :: wp = 8, id_kind = 8, lib_size = 100, lib_ok = 0, lib_name_length = 20
  integer :: lib_counter
  type lib_file
    integer :: unit
  end type
contains
  integer function lib_open(name, id, mode)
    character(*) :: name
    integer :: id
    integer, optional :: mode
    lib_open = 0
  end function
  subroutine lib_log(i)
    integer :: i
    lib_counter = lib_counter + i
  end subroutine
  subroutine lib_read(n)
    integer :: n
    n = 1
  end subroutine
  subroutine lib_put(id, field)
    integer :: id
    real :: field(:)
  end subroutine
  subroutine lib_make(field)
    real, allocatable :: field(:)
    allocate(field(100))
  end subroutine
  logical function lib_is_first()
    lib_is_first = .true.
  end function
end module
