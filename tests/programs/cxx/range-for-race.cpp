// Iterators and range-based loops.
#include <vector>
void scale(std::vector<double> &values, const std::vector<double> &weights)
{
#pragma omp parallel for
    for (auto it = values.begin(); it < values.end(); ++it)
        for (double weight : values) // RACE
            *it += weight; // RACE
}
