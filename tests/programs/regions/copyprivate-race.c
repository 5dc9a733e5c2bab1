// The pointer that one thread hands round leads to one block.
#include <stdlib.h>

int main(void)
{
#pragma omp parallel
    {
        int *shared;
#pragma omp single copyprivate(shared)
        shared = calloc(8, sizeof *shared);
        for (int i = 0; i < 8; i++)
            shared[i] = i; // RACE
    }
    return 0;
}
