// A task waits for its children with taskwait, and not with a barrier.

static void wait_for_all(void)
{
#pragma omp taskwait
}

int main(void)
{
#pragma omp parallel
#pragma omp master
#pragma omp task
    wait_for_all();
    return 0;
}
