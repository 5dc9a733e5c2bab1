// Copies of a shared_ptr count their owners atomically.
#include <memory>

int main()
{
    auto scale = std::make_shared<int>(1);
    int results[100];
#pragma omp parallel for
    for (int i = 0; i < 100; i++) {
        auto own = scale;
        results[i] = *own;
    }
}
