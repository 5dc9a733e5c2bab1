// Each iteration updates four columns of a row-major matrix.
enum { ROW_MAJOR = 101, COLUMN_MAJOR = 102 };
void cblas_dger(int layout, int m, int n, double alpha, const double *x, int incx, const double *y, int incy,
                double *a, int lda);

double a[16][16], x[16], y[16];

void update(void) {
#pragma omp parallel for
  for (int j = 0; j < 16; j += 4)
    cblas_dger(ROW_MAJOR, 16, 4, 1.0, x, 1, &y[j], 1, &a[0][j], 16);
}
