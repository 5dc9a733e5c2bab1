! With simdlen beside it, safelen is only in the text, which is continued.
subroutine f(a)
  integer :: a(1000), i
  !$omp simd simdlen(4) &
  !$omp& safelen(8)
  do i = 9, 1000
    a(i) = a(i - 8) + 1
  end do
end
