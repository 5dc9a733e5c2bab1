// The lanes of a vector share a plain variable.
float total(const float *a, int n)
{
    float sum = 0;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        float pair[2] = {a[i], 1};
        sum += pair[0] * pair[1]; // RACE
    }
    return sum;
}
