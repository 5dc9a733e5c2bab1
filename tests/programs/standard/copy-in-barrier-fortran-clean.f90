! The barrier that compilers put before a loop with firstprivate and lastprivate is not one that OpenMP promises.
subroutine run(last)
  integer :: a(100), last, i
  !$omp parallel
  !$omp do
  do i = 1, 100
    a(i) = i
  end do
  !$omp end do 
  !$omp do firstprivate(last) lastprivate(last)
  do i = 1, 100
    last = last + a(101 - i)
  end do
  !$omp end parallel
end subroutine
