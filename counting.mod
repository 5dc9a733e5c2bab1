!mod$ v1 sum:e91cc3ce18dbb21b
module counting
integer(4)::total
contains
subroutine count_twice()
end
end
