! Each thread must keep to its own column, of which it hands on as much as the input says.
module m
  real :: a(100, 2)
contains
  subroutine clear(b)
    real :: b(:)
    b = 0
  end
end
program p
  use m
  read *, n
  !$omp parallel sections
  call clear(a(1:n, 1))
  !$omp section
  call clear(a(1:n, 2))
  !$omp end parallel sections
end
