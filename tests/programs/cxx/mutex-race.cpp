// A guard holds its mutex to the end of its scope.
#include <atomic>
#include <mutex>
std::mutex mutex;
std::atomic<int> calls;
int total;

int main()
{
#pragma omp parallel for
    for (int i = 0; i < 8; i++) {
        calls++;
        std::unique_lock<std::mutex> guard(mutex);
        guard.unlock();
        total += i; // RACE
    }
    return 0;
}
