! The last of five threads goes round a barrier, after demo2 of Wang and Huang.
program stragglers
  use omp_lib
  integer :: me
  call omp_set_num_threads(5)
  !$omp parallel private(me)
  me = omp_get_thread_num()
  if (me < 5) then
    !$omp barrier
  else
    print *, me
  end if
  !$omp barrier
  !$omp end parallel
end program
