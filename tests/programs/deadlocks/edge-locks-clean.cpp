// Locks both ends of each edge of a graph, through an object that releases its lock when it goes.
#include <algorithm>
#include <omp.h>
#include <vector>

struct Guard {
    omp_lock_t &lock;
    explicit Guard(omp_lock_t &held) : lock(held)
    {
        omp_set_lock(&lock);
    }
    ~Guard() { omp_unset_lock(&lock); }
};

void visit(std::vector<omp_lock_t> &locks, const int *from, const int *to, int edges)
{
#pragma omp parallel for
    for (int edge = 0; edge < edges; edge++) {
        Guard first(locks[std::min(from[edge], to[edge])]), second(locks[std::max(from[edge], to[edge])]);
    }
}
