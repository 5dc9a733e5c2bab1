// A task that is waited for inside a critical runs under it.
int count;

void run(void) {
#pragma omp parallel
  {
#pragma omp critical
    {
#pragma omp task
      count++; // RACE
    }
#pragma omp taskwait
  }
}
