program loop
  implicit none
  integer, allocatable :: a(:)
  integer :: i, total
  allocate (a(0:40))
  a = 1
  total = 0
!$omp parallel do reduction(+:total)
  do i = 1, 40
#ifdef FAULTY
    if (i == 3) a(i) = a(i - 1) ! RACE
#endif
    a(i) = a(i) + i ! RACE
    total = total + a(i) ! RACE
  end do
#ifndef FAULTY
  if (total /= 860) a(-5) = 0
#endif
end program
