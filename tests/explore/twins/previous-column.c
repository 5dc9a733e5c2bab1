// b[i][-1] is the last element of the row before.
#ifdef FAULTY
#define FIRST 0
#else
#define FIRST 1
#endif
double b[10][10];
int main(void) {
#pragma omp parallel for
  for (int i = 1; i < 10; i++)
    for (int j = FIRST; j < 10; j++)
      b[i][j] = b[i][j - 1]; // RACE OUT-OF-BOUNDS
}
