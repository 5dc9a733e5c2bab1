! A flush with a list orders only the variables in it.
program p
  use omp_lib
  integer :: data, flag, seen, got
  flag = 0
  !$omp parallel num_threads(2) private(seen)
  if (omp_get_thread_num() == 0) then
    data = 1 ! RACE
    !$omp flush(flag)
    !$omp atomic write
    flag = 1
  else
    seen = 0
    do while (seen == 0)
      !$omp atomic read
      seen = flag
    end do
    !$omp flush(flag, data)
    got = data ! RACE
  end if
  !$omp end parallel
  print *, got
end
