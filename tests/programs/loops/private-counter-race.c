// A thread's own count of iterations is not the iteration's number.
int out[64];

int main(void)
{
    int count = 0;
#pragma omp parallel for firstprivate(count)
    for (int i = 0; i < 64; i++)
        out[count++] = i; // RACE
    return 0;
}
