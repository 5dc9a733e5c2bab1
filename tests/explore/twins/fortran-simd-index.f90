! The index of a loop in a region is private, though flang stores its last value to the shared variable.
program lanes
  implicit none
  integer :: a(8, 6), i, j
  a = 0
!$omp parallel do
  do i = 1, 6
!$omp simd
    do j = 2, 8
#ifdef FAULTY
      a(j, i) = a(j - 1, i) + 1 ! RACE
#else
      a(j, i) = a(j, i) + 1
#endif
    end do
  end do
end program
