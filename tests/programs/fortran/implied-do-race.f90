! The index of an implied do is private, but the variable that is read in is not.
program columns
  real :: a(10, 10)
  integer :: i, j, n
  a = 1
  !$omp parallel do
  do j = 1, 10
    read (*, *) n, (a(i, j), i = 1, 10) ! RACE
    write (*, *) (a(i, j), i = 1, 10)
  end do
end program
