C     The directive's line is full, so the clause needs one of its own.
      PROGRAM FIXED
      INTEGER SQUARESOFREMAINDERS(4000), I, T
C     FIXED: C$OMP& PRIVATE(t)
C$OMP PARALLEL DO SCHEDULE(STATIC) SHARED(SQUARESOFREMAINDERS) IF(1<2)
      DO I = 1, 4000
         T = MOD(I, 17)
         SQUARESOFREMAINDERS(I) = T * T
      END DO
      PRINT *, SUM(SQUARESOFREMAINDERS)
      END
