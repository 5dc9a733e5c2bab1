// Each thread has its copy.
int seed = 7;
#pragma omp threadprivate(seed)

int main(void)
{
#pragma omp parallel copyin(seed)
    seed *= 3;
    return 0;
}
