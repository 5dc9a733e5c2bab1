// A constant with the top bit set is a large unsigned number.
#include <stdint.h>
#include <stddef.h>

static size_t find(const int *keys, size_t n, int key)
{
    for (size_t i = 0; i < n; i++)
        if (keys[i] == key)
            return i;
    return SIZE_MAX;
}

int count_missing(const int *keys, size_t n)
{
    int missing = 0;
#pragma omp parallel for reduction(+ : missing)
    for (int key = 0; key < 100; key++)
        if (find(keys, n, key) >= n)
            missing++;
    return missing;
}
