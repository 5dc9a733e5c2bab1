      subroutine old(a, n)
      use lib
      real a(n)
      if (lib_open('a name that takes the statement up to its end',     CARD0001
     &    n) .ne. lib_ok) goto 20
c$omp parallel do ! race-free
      do 10 i = 1, n
        a(i) = 0
   10 continue
c$omp parallel do ! unknown
      do 15 i = 1, n
   15   lib_counter = i
   20 return
      end
