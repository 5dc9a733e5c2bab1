// A deque allocates its blocks in a loop.
#include <deque>

int main()
{
    std::deque<double> values(1000);
#pragma omp parallel for
    for (int i = 0; i < 1000; i++) {
#pragma omp atomic
        values[0] += i;
    }
}
