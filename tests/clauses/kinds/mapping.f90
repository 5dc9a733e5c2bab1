! Each procedure has one fault in its maps, or is a correct one that looks like it.
subroutine result_stays(n, total)
  integer :: n, total, i
  integer, allocatable :: a(:)
  allocate(a(n))
  a = 1
  !$omp target map(to: a)
  do i = 1, n
    a(i) = a(i) + i
  end do
  !$omp end target
  total = a(1) ! FINDS the host reads a stale copy of 'a'
end subroutine

subroutine result_comes_back(n, total)
  integer :: n, total, i
  integer, allocatable :: a(:), b(:)
  allocate(a(n), b(n))
  a = 1
  !$omp target data map(to: a) map(from: b)
  !$omp target
  do i = 1, n
    b(i) = a(i) + i
  end do
  !$omp end target
  !$omp end target data
  total = sum(b)
end subroutine

subroutine input_stays(total)
  integer :: total, a(16), i
  a = 1
  !$omp target map(from: a)
  do i = 1, 16
    a(i) = a(i) + i ! FINDS is read before it is set
  end do
  !$omp end target
  total = a(1)
end subroutine

subroutine entered(n, total)
  integer :: n, total, i
  integer, allocatable :: a(:)
  allocate(a(n))
  a = 1
  !$omp target enter data map(to: a)
  !$omp target
  do i = 1, n
    a(i) = a(i) + i
  end do
  !$omp end target
  !$omp target exit data map(from: a)
  total = a(n)
  deallocate(a)
end subroutine
