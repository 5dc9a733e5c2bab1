// Looking a key up with brackets may insert it.
#include <map>
int out[8];

int main()
{
    std::map<int, int> table{{1, 2}};
#pragma omp parallel for
    for (int i = 0; i < 8; i++)
        out[i] = table[i]; // POSSIBLE RACE
    return 0;
}
