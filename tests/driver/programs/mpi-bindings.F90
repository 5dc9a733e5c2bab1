program bindings
#ifdef F08
  use mpi_f08
  implicit none
  type(MPI_Request) :: requests(2)
  type(MPI_Status) :: status
  type(MPI_Comm) :: comm
#else
  use mpi, only: MPI_Init, MPI_Irecv, MPI_Recv, MPI_Waitall, MPI_Comm_rank, MPI_Wtime, MPI_COMM_WORLD, MPI_COMM_NULL
  use mpi, only: MPI_REAL, MPI_STATUS_SIZE, MPI_STATUSES_IGNORE, MPI_ERR_KEYVAL
  implicit none
  integer :: requests(2), status(MPI_STATUS_SIZE), comm
#endif
  integer :: i, rank, error
  real :: a(100), t
  call MPI_Init(error)
  comm = MPI_COMM_WORLD
  if (comm == MPI_COMM_NULL .or. error == MPI_ERR_KEYVAL) stop
  call MPI_Irecv(a(1:100:2), 50, MPI_REAL, 0, 0, comm, requests(1), ierror=error)
  call MPI_Waitall(1, requests, MPI_STATUSES_IGNORE, error)
  !$omp parallel do private(rank, error) ! race-free
  do i = 1, 100
#ifdef F08
    call MPI_Comm_rank(comm, rank)
#else
    call MPI_Comm_rank(comm, rank, error)
#endif
    a(i) = real(rank + MPI_Wtime())
  end do
  !$omp parallel private(status, error) ! race
  call MPI_Recv(t, 1, MPI_REAL, 0, 0, MPI_COMM_WORLD, status, error)
  !$omp end parallel
end program
