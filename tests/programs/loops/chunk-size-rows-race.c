// Each row reaches into the next, which another thread may have.
void scale(int rows, int columns, int chunk, double *m)
{
#pragma omp parallel for schedule(dynamic, chunk)
    for (int i = 0; i < rows; i++)
        for (int j = 0; j <= columns; j++) m[i * columns + j] *= 2; // RACE
}
