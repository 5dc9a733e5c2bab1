// Reductions of an array section and of a struct.
typedef struct { int low, high; } range;
#pragma omp declare reduction(widen : range : omp_out.high += omp_in.high) initializer(omp_priv = (range){0, 0})

int main(void)
{
    int bins[4] = {0};
    range all = {0, 0};
#pragma omp parallel for reduction(widen : all)
    for (int i = 0; i < 16; i++) {
        bins[i % 4]++; // RACE
        all.high++;
    }
    return 0;
}
