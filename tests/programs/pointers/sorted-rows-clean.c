// qsort hands its comparison only elements of the range.
#include <stdlib.h>

int table[101][32];

static int compare(const void *left, const void *right)
{
    return *(const int *)left - *(const int *)right;
}

void sort_rows(void)
{
#pragma omp parallel for
    for (int i = 0; i < 100; i++)
        qsort(table[i], 32, sizeof(int), compare);
}
