! The index of an implied do is private.
program columns
  real :: a(10, 10)
  integer :: i, j, n
  a = 1
  !$omp parallel do private(n)
  do j = 1, 10
    read (*, *) n, (a(i, j), i = 1, 10)
    write (*, *) (a(i, j), i = 1, 10)
  end do
end program
