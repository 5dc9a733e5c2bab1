! Each thread counts the entries of its own range of rows. The search may stop the program, so that the loops around
! it go on only under the same tests.
module ranges
  integer :: low, high
  !$omp threadprivate(low, high)
end module

subroutine count_entries(n, row, start, column, repeats)
  use ranges
  integer :: n, row(n), start(*), column(*), repeats(*), i, j, k
  !$omp parallel private(i, j, k)
  do i = 1, n
    j = row(i)
    if (j < low .or. j > high) cycle
    do k = start(j), start(j + 1) - 1
      if (column(k) == i) goto 10
    end do
    stop
10  repeats(j) = repeats(j) + 1
  end do
  !$omp end parallel
end subroutine
