! A false if clause leaves one lane.
subroutine f(a, wide)
  integer :: a(1000)
  logical :: wide
  !$omp simd if(wide)
  do i = 2, 1000
    if (.not. wide) a(i) = a(i - 1)
  end do
end
