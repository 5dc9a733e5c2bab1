// An index of one byte wraps round.
int seen[256];

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 257; i++)
        seen[(unsigned char)i] = i; // RACE
    return 0;
}
