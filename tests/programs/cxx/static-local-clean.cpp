// A function's static variable is initialised once, and safely.
#include <cmath>
struct Table {
    double root[4];
    Table() { for (int k = 0; k < 4; k++) root[k] = std::sqrt(k); }
};
thread_local int own;
static double look_up(int k)
{
    static Table table;
    own++;
    return table.root[k];
}
double out[8];

int main()
{
#pragma omp parallel for
    for (int i = 0; i < 8; i++)
        out[i] = look_up(i % 4);
    return 0;
}
