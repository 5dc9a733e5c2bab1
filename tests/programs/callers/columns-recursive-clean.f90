! A recursive driver passes two parts of one array, which must be different columns.
module m
  real :: x(100, 2)
contains
  subroutine smooth(a, b, n)
    real :: a(n), b(n)
    !$omp parallel do
    do i = 2, n - 1
      a(i) = b(i - 1) + b(i + 1)
    end do
  end
  recursive subroutine drive(k)
    if (k == 0) return
    call drive(k - 1)
    call smooth(x(:, 1), x(:, 2), 100)
  end
end
program p
  use m
  read *, k
  call drive(k)
end
