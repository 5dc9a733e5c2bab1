// Each vector has a buffer of its own, however often it grows.
#include <vector>

int main()
{
    std::vector<std::vector<int>> rows(100);
#pragma omp parallel for
    for (int i = 0; i < 100; i++)
        for (int j = 0; j < i; j++)
            rows[i].push_back(j);
}
