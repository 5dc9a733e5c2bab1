// The team has one thread where the program asks for one.
int threads, count;

void run(int n) {
#pragma omp parallel for num_threads(threads)
  for (int i = 0; i < n; i++)
    if (threads == 2)
      count++; // RACE
}
