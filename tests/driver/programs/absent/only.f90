use lib, only: count => lib_counter, lib_size
integer :: a(100)
print *, lib_size
!$omp parallel do ! race-free
do i = 1, 100
  a(i) = i
end do
!$omp parallel do ! unknown
do i = 1, 100
  count = i
end do
!$omp parallel workshare ! unknown
a = lib_size
!$omp end parallel workshare
end
