// An array of variable length ends with its block too.
int out;

void run(int n) {
#pragma omp parallel
#pragma omp single
  {
    {
      int row[n];
      row[0] = 1;
#pragma omp task shared(row)
      out = row[0];
#pragma omp taskwait
    }
#pragma omp taskwait
  }
}
