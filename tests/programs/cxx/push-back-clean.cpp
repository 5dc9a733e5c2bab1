// Appending to a vector changes the vector itself.
#include <vector>

int main()
{
    std::vector<int> out(16);
#pragma omp parallel for
    for (int i = 0; i < 16; i++)
        out[i] = i;
    return 0;
}
