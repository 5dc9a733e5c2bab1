// Three subscripts folded into one by hand.
void fill(double *a, int nx, int ny, int nz)
{
#pragma omp parallel for
    for (int k = 0; k < nz; k++)
        for (int j = 0; j < ny; j++)
            for (int i = 0; i < nx; i++)
                a[(k * ny + j) * nx + i] = 1;
}
