// A worksharing loop is given the whole range, which the runtime divides.
#include <omp.h>

static void use(int i) { (void)i; }

int main(void)
{
#pragma omp parallel num_threads(4)
    {
        int start = omp_get_thread_num() * 25;
        for (int i = start; i < start + 25; i++)
            use(i);
    }
    return 0;
}
