! Flang does not divide a loop with a chunk size among the teams. The source does.
subroutine f(a)
 real a(100)
 !$omp target teams distribute parallel do schedule(static,1)
 do i=1,100
 a(i)=i
 end do
end
