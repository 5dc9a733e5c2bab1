// A thread that may end the program does not put the barriers out of step.
#include <stdlib.h>

double latest, seen[1000];

void run(int steps)
{
#pragma omp parallel
    for (int t = 0; t < steps; t++) {
#pragma omp single nowait
        {
            latest += 1; // RACE
            if (latest > 1e6) // RACE
                exit(1);
        }
#pragma omp for
        for (int i = 0; i < 1000; i++)
            seen[i] = latest; // RACE
    }
}
