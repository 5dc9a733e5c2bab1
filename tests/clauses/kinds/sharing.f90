! Each procedure has one fault in its data-sharing clauses, or is a correct one that looks like it.
subroutine array_in_part(out, n)
  integer :: n, out(n), w(8), i, k
  w = 1
  !$omp parallel do private(w)
  do i = 1, n
    do k = 2, 8
      w(k) = i
    end do
    out(i) = w(1) + w(8) ! FINDS 'w' is read before
  end do
end subroutine

subroutine array_assigned_whole(out, n)
  integer :: n, out(n), w(8), i
  !$omp parallel do private(w)
  do i = 1, n
    w = i
    out(i) = sum(w)
  end do
end subroutine

subroutine twice(x, y)
  integer :: x, y
  y = 2 * x ! FINDS 'factor' is read before
end subroutine

subroutine read_in_callee(out, n)
  integer :: n, out(n), factor, part, i
  factor = 3
  !$omp parallel do private(factor, part)
  do i = 1, n
    call twice(factor, part)
    out(i) = part
  end do
end subroutine

subroutine by_default(out, n)
  integer :: n, out(n), shift, t, i
  shift = 3
  !$omp parallel do default(private) shared(out, n)
  do i = 1, n
    t = 2 * i
    out(i) = t + shift ! FINDS 'shift' is read before
  end do
end subroutine

subroutine lost_sum(values, n, total)
  integer :: n, values(n), total, i
  total = 0
  !$omp parallel do firstprivate(total)
  do i = 1, n
    total = total + values(i) ! FINDS is lost
  end do
end subroutine

subroutine wrong_extreme(values, n, best)
  integer :: n, i
  real :: values(n), best
  !$omp parallel do reduction(+:best)
  do i = 1, n
    best = max(best, values(i)) ! FINDS updated with 'max'
  end do
end subroutine

subroutine two_reductions(values, n, best, total)
  integer :: n, i
  real :: values(n), best, total
  !$omp parallel do reduction(min:best) &
  !$omp& reduction(+:total)
  do i = 1, n
    best = min(best, values(i))
    total = total - values(i)
  end do
end subroutine

subroutine all_the_work(n, total)
  integer :: n, total, i
  !$omp parallel
  !$omp parallel do
  do i = 1, n
    !$omp critical
    total = total + i ! FINDS every thread runs the whole loop
    !$omp end critical
  end do
  !$omp end parallel do
  !$omp end parallel
end subroutine
