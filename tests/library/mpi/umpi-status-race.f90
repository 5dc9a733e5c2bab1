program p
 use mpi
 integer i,ierr,st(MPI_STATUS_SIZE),v,s
 st(MPI_TAG)=0; s=0
 call mpi_recv(v,1,MPI_INTEGER,0,MPI_ANY_TAG,MPI_COMM_WORLD,st,ierr)
 !$omp parallel do
 do i=1,100
  if (st(MPI_TAG)==7) s=s+i ! RACE
 end do
 print *,s
end
