! Each region's comment has its verdict.
program main
  use io
  implicit none
  type(state) :: s
  real, allocatable :: a(:), made(:)
  real(wp) :: wide(100)
  real :: t
  integer :: i, j, id, shift
  allocate(a(lib_size + 1))
  call check(lib_open('data!.nc', id, mode=lib_ok))
  s%id = handle
  where (wide > half)
    wide = half
  elsewhere
    wide = 0
  end where
  !$omp parallel do private(t) ! race-free
  do i = 1, 100
    t = real(i)
    a(i) = t
    s%values(i) = t
  end do
  call lib_put(id, a)
  !$omp parallel do ! race
  do i = 1, 100
    t = real(i)
    a(i) = t
  end do
  shift = 0
  call lib_read(shift)
  !$omp parallel do ! not race-free
  do i = 1, 100
    a(i) = a(i + shift)
  end do
  !$omp parallel do default(none) ! unknown
  do i = 1, 100
    call lib_log(i)
  end do
  !$omp parallel do ! unknown
  do i = 1, 100
    !$omp atomic
    lib_counter = lib_counter + 1
  end do
  !$omp parallel ! unknown
  if (lib_is_first()) t = 1
  !$omp end parallel
  !$omp parallel do collapse(2) ! unknown
  do j = 1, lib_size
    do i = 1, 2
      a(j) = 0
    end do
  end do
  !$omp parallel do private(wide, t) if(id > lib_ok) ! unknown
  do i = 1, 100
    t = 1
  end do
  !$omp parallel do ! unknown
  do i = 1, 100
    call check(i)
  end do
  !$omp parallel do ! unknown
  do i = 1, 100
    wide(i) = twice(half)
  end do
  call lib_make(made)
  !$omp parallel do ! unknown
  do i = 1, 100
    made(1) = i
  end do
end program
