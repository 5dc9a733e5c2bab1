// A pointer steps along each row.
void clear(float *grid, int rows, int width)
{
#pragma omp parallel for
    for (int r = 0; r < rows; r++) {
        float *end = grid + r * width + width;
        for (float *p = grid + r * width; p <= end; p++)
            *p = 0; // RACE
    }
}
