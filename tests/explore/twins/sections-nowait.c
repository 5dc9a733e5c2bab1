// Unlike the iterations of two equal loops, the first sections of two constructs need not go to one thread.
int first, second;
int main(void) {
#pragma omp parallel num_threads(2)
  for (int round = 0; round < 2; round++) {
#ifdef FAULTY
#pragma omp sections nowait
#else
#pragma omp sections
#endif
    {
#pragma omp section
      first++; // RACE
#pragma omp section
      (void)second;
    }
  }
}
