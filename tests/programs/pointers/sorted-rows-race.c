// qsort hands its comparison only elements of the range.
#include <stdlib.h>

int table[101][32];

static int compare(const void *left, const void *right)
{
    return *(const int *)left - *(const int *)right; // RACE
}

void sort_rows(void)
{
#pragma omp parallel for
    for (int i = 0; i < 100; i++)
        qsort(table[i], 33, sizeof(int), compare); // RACE
}
