// Each thread has its copy.
int seed = 7;

int main(void)
{
#pragma omp parallel
    seed *= 3; // RACE
    return 0;
}
