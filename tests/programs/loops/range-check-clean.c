// One unsigned comparison tests both ends of a range.
int outside;

void count(void)
{
#pragma omp parallel for
    for (int i = 49; i < 100; i++)
        if ((unsigned)(i - 50) >= 50u)
            outside++;
}
