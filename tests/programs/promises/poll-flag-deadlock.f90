! The master polls for halo messages and sets a shared flag that ends a loop with a barrier; threads can read it in different rounds.
module halo
  use omp_lib
  implicit none
  type message
    integer :: polls_left = 0
    logical :: arrived = .false.
    real(8), allocatable :: buf(:)
    type(message), pointer :: next => null()
  end type
  type exchange
    logical :: complete = .false.
    type(message), pointer :: inbox => null()
  end type
contains
  subroutine poll(ex)
    type(exchange), pointer :: ex
    type(message), pointer :: m
    logical :: all_in
    if (omp_get_thread_num() /= 0) return
    all_in = .true.
    m => ex%inbox
    do while (associated(m))
      m%polls_left = m%polls_left - 1
      m%arrived = m%polls_left <= 0
      all_in = all_in .and. m%arrived
      m => m%next
    end do
    ex%complete = all_in ! DEADLOCK
  end subroutine

  subroutine team_sync()
    !$omp barrier ! DEADLOCK
  end subroutine

  subroutine finish_exchange(ex, ghost)
    type(exchange), pointer :: ex
    real(8), intent(inout) :: ghost(:)
    integer :: i
    do while (.not. ex%complete) ! DEADLOCK
      call poll(ex)
      call team_sync() ! DEADLOCK
    end do
    !$omp do
    do i = 1, size(ghost)
      ghost(i) = ghost(i) + ex%inbox%buf(i)
    end do
    !$omp end do
  end subroutine
end module

program main
  use halo
  implicit none
  type(exchange), pointer :: ex
  real(8) :: ghost(64)
  integer :: n
  allocate(ex)
  allocate(ex%inbox)
  allocate(ex%inbox%buf(64), source=1d0)
  ghost = 0
  do n = 1, 200
    ex%complete = .false.
    ex%inbox%polls_left = 1 + mod(n, 3)
    !$omp parallel
    call finish_exchange(ex, ghost)
    !$omp end parallel
  end do
  print *, sum(ghost)
end program
