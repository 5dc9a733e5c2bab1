! An earlier region has left the number of the thread in a threadprivate variable.
module team
  integer :: kept
  !$omp threadprivate(kept)
contains
  subroutine start()
    use omp_lib
    !$omp parallel
    kept = omp_get_thread_num()
    !$omp end parallel
  end subroutine

  subroutine step()
    !$omp parallel
    if (kept > 1) then
      !$omp barrier ! DEADLOCK
    end if
    !$omp end parallel
  end subroutine
end module
