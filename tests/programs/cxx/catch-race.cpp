// The accesses of a handler count too.
static int checked(int i)
{
    if (i % 2 == 1)
        throw i;
    return i;
}
int out[8], failures;

int main()
{
#pragma omp parallel for
    for (int i = 0; i < 8; i++) {
        try {
            out[i] = checked(i);
        } catch (int) {
            failures++; // RACE
        }
    }
    return 0;
}
