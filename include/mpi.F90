! Stands in for an MPI installation's `mpi` module, which flang cannot read if another compiler built it.
module mpi
  implicit none
#ifdef OPEN_MPI
  ! All that its mpif.h includes but mpif-sizeof.h, which needs a 128-bit real that flang may lack.
  include 'mpif-config.h'
  include 'mpif-constants.h'
  include 'mpif-handles.h'
  include 'mpif-io-constants.h'
  include 'mpif-io-handles.h'
  include 'mpif-externals.h'
  include 'mpif-sentinels.h'
#else
  include 'mpif.h'
#endif
end module
