// Iterations i and i + 4 share a thread if the team has the four threads that it asks for.
int sum[4];
void f(void) {
#pragma omp parallel for schedule(static, 1) num_threads(3)
  for (int i = 0; i < 400; i++) sum[i % 4] += i; // RACE
}
