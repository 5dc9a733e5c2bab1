// A second index that steps with the loop.
void spread(float *restrict out, const float *restrict in, int n)
{
    int j = 0;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        out[j] = in[i]; // RACE
        j += 2; // RACE
    }
}
