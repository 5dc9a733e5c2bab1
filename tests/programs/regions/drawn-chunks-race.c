// Numbers that are drawn from a counter are as far apart as its step.
double a[1040];

void add(void)
{
    int next = 0;
#pragma omp parallel
    for (;;) {
        int start;
#pragma omp atomic capture
        { start = next; next += 15; }
        if (start >= 1024)
            break;
        for (int i = start; i < start + 16; i++)
            a[i] += 1; // POSSIBLE RACE
    }
}
