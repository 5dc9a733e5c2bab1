// A task shares a variable of an inner block, and the block ends before the task is waited for.
int out[2];

void run(int stop) {
#pragma omp parallel
#pragma omp single
  {
    for (int once = 0; once < 1; once++) {
      int local = 7;
#pragma omp task firstprivate(local)
      out[0] = local;
      if (stop)
        break;
    }
#pragma omp taskwait
  }
}
