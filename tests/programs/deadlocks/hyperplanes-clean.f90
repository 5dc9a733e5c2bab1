! Sweeps over hyperplanes with a barrier after each. Their number is known only at run time.
subroutine sweep(nx, ny, nz)
  use omp_lib
  integer :: nx, ny, nz, px, py, plane
  !$omp parallel private(px, py, plane)
  px = (nx + omp_get_num_threads() - 1) / omp_get_num_threads()
  py = ny
  do plane = 3, px + py + nz - 3
    !$omp barrier
  end do
  do plane = px + py + nz - 2, 2, -1
    !$omp barrier
  end do
  !$omp end parallel
end subroutine
