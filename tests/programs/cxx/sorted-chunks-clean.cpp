// A sort stays within its range, with or without a comparison of the user's.
#include <algorithm>
#include <vector>

void sort_chunks(std::vector<int> &v)
{
#pragma omp parallel for
    for (int c = 0; c < 10; c++)
        std::sort(v.begin() + 100 * c, v.begin() + 100 * c + 100);
#pragma omp parallel for
    for (int c = 0; c < 10; c++)
        std::sort(v.begin() + 100 * c, v.begin() + 100 * c + 100, [](int a, int b) { return a > b; });
}
