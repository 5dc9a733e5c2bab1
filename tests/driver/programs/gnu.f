c     What gfortran accepts and flang refuses, in fixed form.
      subroutine gnu(a, total, n)
      implicit none
      include 'omp_lib.h'
      integer n, i, j
      real*16 a(n, n), total, scale
      real spent, used(2)
      save spent
c$omp declare simd(gnu)
      scale = 1.5q0 + iargc() + dtime(used)
c$omp parallel do collapse(2) order(concurrent) ! race-free
      do j = 1, n
cdir$ vector aligned
        do i = 1, n
          a(i, j) = scale
c$omp critical(gnu_)
          total = total + 1
c$omp end critical(gnu_)
c$omp atomic
          spent = spent * used(1)                                       CARD0001
     &      / used(2)
        end do
      end do
c$omp parallel ! race
      spent = omp_get_thread_num()
c$omp end parallel
      end
