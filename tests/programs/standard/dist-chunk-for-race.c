// The inner chunks are counted from the start of the team's chunk.
int s[64];
void f(void) {
#pragma omp teams distribute parallel for dist_schedule(static, 8) schedule(static, 2)
  for (int i = 0; i < 256; i++) s[i / 4] += i; // RACE
}
