! omp_set_nested(.false.) leaves one active level.
program p
  use omp_lib
  integer :: a(64), i, j
  a = 0
  call omp_set_nested(.true.)
  !$omp parallel do
  do i = 1, 64
    !$omp parallel do
    do j = 1, 64
      a(i) = a(i) + j ! RACE
    end do
  end do
  print *, a
end
