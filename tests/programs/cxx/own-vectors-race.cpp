// Each iteration grows a vector of its own.
#include <vector>

int main()
{
    std::vector<std::vector<int>> rows(8);
#pragma omp parallel for
    for (int i = 0; i < 8; i++) {
        std::vector<int> own;
        for (int k = 0; k < i; k++)
            own.push_back(k);
        rows[i / 2].push_back(own.size()); // RACE
    }
    return 0;
}
