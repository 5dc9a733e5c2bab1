program arrays
  implicit none
  type point
    integer :: x, y
  end type
  integer, allocatable :: a(:, :), b(:), c(:, :)
  integer, pointer :: p(:)
  type(point), allocatable :: points(:)
  real(8) :: r(4)
  character(len=12) :: text
  integer :: i
  allocate (a(0:3, 2), p(5), points(2))
  a = 2
  a(1:2, 2) = [5, 7]
  b = a(:, 2)
  p = [(i * i, i = 1, 5)]
  points = point(3, 4)
  r = b / 2.0d0
  call double(a(1, :))
  call get_command_argument(1, text)
  print '(i0)', sum(a), maxval(b), minval(p, p > 1), dot_product(b, p(2:5)), count(a == 2), size(b), points(2)%y
  print '(i0)', nint(10 * sum(r)), len_trim(text), modulo(-7, b(2)), b
  c = matmul(transpose(a(:2, :)), a(1:, :))
  call move_alloc(c, a)
  print '(i0)', a, sum(a, 2), maxloc(a), minloc(r), matmul(b(2:3), a)
  text = '41'
  read (text, *) i
  print '(i0)', i + 1
  deallocate (a, p, points)
contains
  subroutine double(row)
    integer :: row(2)
    row = 2 * row
  end subroutine
end program
