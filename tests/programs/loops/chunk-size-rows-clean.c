// Whatever the chunk size is, two threads never get the same iteration.
void scale(int rows, int columns, int chunk, double *m)
{
#pragma omp parallel for schedule(dynamic, chunk)
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) m[i * columns + j] *= 2;
}
