! Writing to a unit is safe; writing to a shared string is not.
program labels
  character(len=8) :: label
  integer :: i
  !$omp parallel do private(label)
  do i = 1, 4
    write(label, '(i8)') i
    print *, label
  end do
end program
