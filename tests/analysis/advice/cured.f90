! Every race here has a clause for its cure. A mark gives it, with the distance up to the directive that takes it.
subroutine add(a, n, total)
  integer :: n, i
  real :: a(n), total
  !$omp parallel do
  do i = 1, n
    total = total + a(i) ! CURE reduction(+:total) 2
  end do
end subroutine

module rows
contains
  subroutine fill(row, x)
    real :: row(:), x
    integer :: k
    do k = 1, size(row)
      row(k) = x + k
    end do
  end subroutine
end module

program cured
  use rows
  implicit none
  integer, parameter :: n = 100
  real :: a(n), b(n), t, last, top, low, total, block(3, 2), row(4)
  integer :: i, mask, parity
  logical :: every, odd
  do i = 1, n
    a(i) = mod(i, 7)
  end do
  top = 0; low = 9; mask = 0; parity = 0; every = .true.; odd = .false.; total = 1
  !$omp parallel do
  do i = 1, n
    t = a(i) + 1 ! CURE private(t) 2
    last = t * t ! CURE lastprivate(last) 3
    b(i) = last
    top = max(top, a(i)) ! CURE reduction(max:top) 5
    if (a(i) < low) low = a(i) ! CURE reduction(min:low) 6
    mask = ior(mask, i) ! CURE reduction(ior:mask) 7
    parity = ieor(parity, i) ! CURE reduction(ieor:parity) 8
    every = every .and. a(i) < 6 ! CURE reduction(.and.:every) 9
    odd = odd .neqv. a(i) > 2 ! CURE reduction(.neqv.:odd) 10
  end do
  !$omp parallel
  !$omp do
  do i = 1, n
    t = b(i) * 2 ! CURE private(t) 3
    a(i) = t ! CURE nowait 3
  end do
  !$omp end do nowait
  !$omp do
  do i = 1, n
    b(i) = a(n + 1 - i)
  end do
  !$omp end parallel
  !$omp parallel do
  do i = 1, n
    block = b(i) ! CURE private(block) 2
    call fill(row, a(i))
    b(i) = sum(block) + block(2, 2) + row(3) ! CURE private(row) 4
  end do
  call add(b, n, total)
  print *, last, top, low, mask, parity, every, odd, total
end program
