// A critical section draws tickets as well as an atomic capture does.
int chosen[1000], count;

void choose(const int *wanted)
{
#pragma omp parallel for
    for (int i = 0; i < 1000; i++)
        if (wanted[i]) {
            int slot;
#pragma omp critical
            slot = count;
            chosen[slot] = i; // POSSIBLE RACE
        }
}
