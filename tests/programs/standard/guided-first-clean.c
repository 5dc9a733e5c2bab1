// No chunk of a guided loop but the last is smaller than the chunk size.
int a[100], edge;
void f(void) {
#pragma omp parallel for schedule(guided, 8)
  for (int i = 0; i < 100; i++)
    if (i < 4) edge += a[i];
}
