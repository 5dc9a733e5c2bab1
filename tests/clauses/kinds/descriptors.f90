! Faults in the copies of arrays that flang reaches through a descriptor.
subroutine allocated_copy(n)
  integer :: n, i
  real, allocatable :: a(:)
  allocate(a(n))
  a = 0
  !$omp parallel do private(a)
  do i = 1, n
    a(i) = a(i) / 2 ! FINDS 'a' is read before
  end do
end subroutine

subroutine array_operator(values, n, sums)
  integer :: n, i, m
  real :: values(n), sums(5)
  !$omp parallel do reduction(max:sums)
  do i = 1, n
    do m = 1, 5
      sums(m) = sums(m) + values(i) ! FINDS updated with '+'
    end do
  end do
end subroutine
