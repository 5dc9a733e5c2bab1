// BLAS, LAPACK, FFTW and MPI, declared as their headers do. MPI's handles are MPICH's.
#include <complex.h>
#include <omp.h>
void dgesv_(int *, int *, double *, int *, int *, double *, int *, int *);
void dsyev_(char *, char *, int *, double *, int *, double *, double *, int *, int *);
void dgeev_(char *, char *, int *, double *, int *, double *, double *, double *, int *, double *, int *, double *, int *, int *);
int LAPACKE_dpotrf(int, char, int, double *, int), LAPACKE_dgetrf(int, int, int, double *, int, int *);
void cblas_zdotc_sub(int, const void *, int, const void *, int, void *), cblas_zdscal(int, double, void *, int);
void *fftw_plan_dft_1d(int, void *, void *, int, unsigned), *fftwf_plan_dft_r2c_2d(int, int, float *, void *, unsigned);
void fftw_execute(void *), fftw_execute_dft(void *, void *, void *), fftwf_execute_dft_r2c(void *, float *, void *);
int MPI_Irecv(void *, int, int, int, int, int, int *), MPI_Isend(void *, int, int, int, int, int, int *);
int MPI_Waitall(int, int *, void *), MPI_Wait(int *, void *), MPI_Bcast(void *, int, int, int, int);
int MPI_Allgather(void *, int, int, void *, int, int, int);
enum { DOUBLE = 0x4c00080b, ESTIMATE = 64 };
double a[64][16], b[64][4], u[1002], v[1002], work[99], edges[4][10];
double complex z[64][32], spectra[64][32], dot;
int pivots[4];

void own_pivots(void) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) { int n = 4, one = 1, own[4], info; dgesv_(&n, &one, a[i], &n, own, b[i], &n, &info); }
}
void shared_pivots(void) {
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) LAPACKE_dgetrf(101, 4, 4, a[i], 4, pivots);
}
void shared_status(void) {
  int info;
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) { int n = 4, one = 1, own[4]; dgesv_(&n, &one, a[i], &n, own, b[i], &n, &info); }
}
void shared_workspace(void) {
  int n = 4, length = 99;
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) { int info; dsyev_("V", "U", &n, a[i], &n, b[i], work, &length, &info); }
}
void vectors_not_asked_for(void) {
  int n = 4, one = 1, length = 99;
#pragma omp parallel for
  for (int i = 0; i < 64; i++) {
    int info;
    double own[99], imaginary[4];
    dgeev_("N", "N", &n, a[i], &n, b[i], imaginary, work, &one, work, &one, own, &length, &info);
  }
}
void diagonal_blocks(double *matrix) {
#pragma omp parallel for
  for (int i = 0; i < 16; i++) LAPACKE_dpotrf(102, 'L', 4, matrix + 4 * i * 65, 64);
}
void complex_rows(void) {
#pragma omp parallel for
  for (int i = 0; i < 64; i++) cblas_zdscal(32, 2, z[i], 1);
}
void shared_product(void) {
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) cblas_zdotc_sub(32, z[i], 1, z[i], 1, &dot);
}
void one_plan_for_all_rows(void) {
  void *plan = fftw_plan_dft_1d(32, z, spectra, -1, ESTIMATE);
#pragma omp parallel for
  for (int i = 0; i < 64; i++) fftw_execute_dft(plan, z[i], spectra[i]);
}
void one_plan_and_its_arrays(void *plan) {
#pragma omp parallel // race
  fftw_execute(plan);
}
void plan_is_out_of_sight(void *plan) {
#pragma omp parallel for // unknown
  for (int i = 0; i < 64; i++) fftw_execute_dft(plan, z[i], spectra[i]);
}
void half_spectrum_has_one_more(float *in, float complex *out) {
  void *plan = fftwf_plan_dft_r2c_2d(4, 8, in, out, ESTIMATE);
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) fftwf_execute_dft_r2c(plan, in + 32 * i, out + 16 * i);
}
void half_spectrum_has_room(float *in, float complex *out) {
  void *plan = fftwf_plan_dft_r2c_2d(4, 8, in, out, ESTIMATE);
#pragma omp parallel for
  for (int i = 0; i < 64; i++) fftwf_execute_dft_r2c(plan, in + 32 * i, out + 20 * i);
}
void measuring_overwrites(void) {
#pragma omp parallel for // race
  for (int i = 0; i < 64; i++) {
    b[i][0] = z[0][0];
#pragma omp critical
    fftw_plan_dft_1d(32, z, spectra, -1, 0);
  }
}
void interior_during_the_exchange(void) {
  int requests[4];
  MPI_Irecv(&u[0], 1, DOUBLE, 0, 0, 0, &requests[0]);
  MPI_Irecv(&u[1001], 1, DOUBLE, 0, 0, 0, &requests[1]);
  MPI_Isend(&u[1], 1, DOUBLE, 0, 0, 0, &requests[2]);
  MPI_Isend(&u[1000], 1, DOUBLE, 0, 0, 0, &requests[3]);
#pragma omp parallel
  {
#pragma omp master
    MPI_Waitall(4, requests, (void *)1);
#pragma omp for
    for (int i = 2; i < 1000; i++) v[i] = u[i - 1] + u[i + 1];
  }
}
void send_buffer_is_reused(void) {
  int requests[4];
  for (int k = 0; k < 4; k++) MPI_Isend(edges[k], 10, DOUBLE, k, 0, 0, &requests[k]);
#pragma omp parallel // race
  {
#pragma omp master
    MPI_Waitall(4, requests, (void *)1);
#pragma omp for
    for (int k = 0; k < 4; k++) edges[k][0] = 0;
  }
}
void each_waits_for_its_own(void) {
  int requests[4];
  for (int k = 0; k < 4; k++) MPI_Irecv(edges[k], 10, DOUBLE, k, 0, 0, &requests[k]);
#pragma omp parallel for
  for (int k = 0; k < 4; k++) { MPI_Wait(&requests[k], (void *)1); v[k] = edges[k][0]; }
}
static int pending;
void post(void) { MPI_Irecv(work, 99, DOUBLE, 0, 0, 0, &pending); }
void posted_elsewhere(void) {
#pragma omp parallel // finding
  {
#pragma omp master
    MPI_Wait(&pending, (void *)1);
#pragma omp for
    for (int i = 0; i < 99; i++) v[i] = work[i];
  }
}
void posted_elsewhere_for_another_array(void) {
#pragma omp parallel
  {
#pragma omp master
    MPI_Wait(&pending, (void *)1);
#pragma omp for
    for (int i = 0; i < 99; i++) v[i] = u[i];
  }
}
void gather_fills_all_rows(void) {
  int all[8][2] = {0};
  MPI_Allgather(work, 1, DOUBLE, &all[0][0], 1, DOUBLE, 0);
#pragma omp parallel // race
  if (all[1][0]) pivots[0]++;
}
