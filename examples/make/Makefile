# make CC="ompcheck cc gcc"   checks each unit as it is compiled
# make check                  then checks them together, which finds the race between main.c and tally.c

CFLAGS = -O2 -fopenmp
OMPCHECK = ompcheck

primes: main.o tally.o
	$(CC) $(CFLAGS) -o $@ $^

main.o tally.o: tally.h

check: primes
	$(OMPCHECK) -p .

clean:
	rm -f primes *.o

.PHONY: check clean
