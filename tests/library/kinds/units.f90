! Units, frames and numerical libraries from Fortran. MPI's handles are Open MPI's.
subroutine one_number_for_all(a)
  real :: a(64)
  !$omp parallel do ! race
  do i = 1, 64
    open(20, file='part'); read(20, *) a(i); close(20)
  end do
end
subroutine own_numbers(a)
  real :: a(64)
  !$omp parallel do
  do i = 1, 64
    open(20 + i, file='part'); read(20 + i, *) a(i); rewind(20 + i); close(20 + i)
    print *, i
  end do
end
subroutine numbers_meet_the_screen(a)
  real :: a(64)
  !$omp parallel do ! race
  do i = 1, 64
    open(i, file='part'); write(6, *) a(i); close(i)
  end do
end
subroutine new_units(a)
  real :: a(64)
  integer :: u
  !$omp parallel do private(u)
  do i = 1, 64
    open(newunit=u, file='part'); read(u, '(f8.2)') a(i); backspace(u); close(u)
  end do
end
subroutine records(a, u)
  real :: a(64)
  integer :: u
  !$omp parallel do
  do i = 1, 64
    read(u, rec=i) a(i)
    flush(6)
  end do
end
subroutine closed_early(u)
  integer :: u
  !$omp parallel ! race
  write(u, '(a)') 'done'
  !$omp master
  close(u)
  !$omp end master
  !$omp end parallel
end
subroutine spawn(a, i)
  real :: a(64), work(8)
  work = i
  !$omp task shared(a, work) firstprivate(i)
  a(1) = work(2)
  !$omp end task
end
subroutine frame_ends(a)
  real :: a(64)
  !$omp parallel ! race
  !$omp single
  call spawn(a, 1)
  !$omp end single
  !$omp end parallel
end
subroutine own_workspace(a, w, work, n)
  complex(8) :: a(n, n, 64), work(4 * n, 64)
  real(8) :: w(n, 64), rwork(3 * n)
  !$omp parallel do private(rwork, info)
  do i = 1, 64
    call zheev('V', 'U', n, a(1, 1, i), n, w(1, i), work(1, i), 4 * n, rwork, info)
  end do
end
subroutine shared_real_workspace(a, w, n)
  complex(8) :: a(n, n, 64), work(4 * n)
  real(8) :: w(n, 64), rwork(3 * n)
  !$omp parallel do private(work, info) ! race
  do i = 1, 64
    call zheev('V', 'U', n, a(1, 1, i), n, w(1, i), work, 4 * n, rwork, info)
  end do
end
subroutine planning(z)
  complex(8) :: z(32, 64)
  integer(8) :: plan
  !$omp parallel do private(plan) ! race
  do i = 1, 64
    call dfftw_plan_dft_1d(plan, 32, z(1, i), z(1, i), -1, 64)
  end do
end
subroutine planned_once(z)
  complex(8) :: z(32, 64)
  integer(8) :: plan
  call dfftw_plan_dft_1d(plan, 32, z, z, -1, 64)
  !$omp parallel do
  do i = 1, 64
    call dfftw_execute_dft(plan, z(1, i), z(1, i))
  end do
end
subroutine halo(u, v, first)
  real(8) :: u(0:101), v(100)
  integer :: request, status(6), first
  call mpi_irecv(u(0), 1, 17, 0, 0, 0, request, ierr)
  !$omp parallel
  !$omp master
  call mpi_wait(request, status, ierr)
  !$omp end master
  !$omp do
  do i = 2, 100
    v(i) = u(i - 1)
  end do
  !$omp end parallel
  call mpi_irecv(u(0), 1, 17, 0, 0, 0, request, ierr)
  !$omp parallel ! finding
  !$omp master
  call mpi_wait(request, status, ierr)
  !$omp end master
  !$omp do
  do i = 1, 100
    v(i) = u(i - 1)
  end do
  !$omp end parallel
end
subroutine open_or_stop(u)
  integer :: u, status
  open(newunit=u, file='part', iostat=status)
  if (status /= 0) stop 1
end
subroutine checked_new_units(a)
  real :: a(64)
  integer :: u
  !$omp parallel do private(u)
  do i = 1, 64
    call open_or_stop(u); write(u, *) a(i); close(u)
  end do
end
subroutine own_common_block(a)
  real :: a(64)
  common /place/ k
  !$omp threadprivate(/place/)
  !$omp parallel do ! finding
  do i = 1, 64
    k = i; call advance(); a(k) = 1
  end do
end
