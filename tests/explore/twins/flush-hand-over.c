int data, flag, seen;
int main(void) {
#pragma omp parallel sections num_threads(2)
  {
#pragma omp section
    {
      data = 42; // RACE
#ifndef FAULTY
#pragma omp flush
#endif
#pragma omp atomic write
      flag = 1;
    }
#pragma omp section
    {
      for (int ready = 0; !ready;) {
#pragma omp atomic read
        ready = flag;
      }
#pragma omp flush
      seen = data; // RACE
    }
  }
}
