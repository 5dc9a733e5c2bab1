// Two unique_ptrs never own the same object.
#include <memory>
#include <vector>

struct Particle { double x = 0; };

int main()
{
    std::vector<std::unique_ptr<Particle>> particles;
    for (int i = 0; i < 100; i++)
        particles.push_back(std::make_unique<Particle>());
#pragma omp parallel for
    for (int i = 0; i < 100; i++)
        particles[i]->x += 1;
}
