! Flang has every team run all iterations. The source does not.
subroutine f(a)
 real a(100)
 !$omp teams distribute parallel do schedule(dynamic)
 do i=1,100
 a(i)=i
 end do
end
