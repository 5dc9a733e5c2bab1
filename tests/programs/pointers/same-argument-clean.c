// Two parameters may be one array.
double a[17], b[17];
static void smooth(double *to, const double *from)
{
#pragma omp parallel for
    for (int i = 0; i < 16; i++)
        to[i] = from[i + 1];
}

int main(void)
{
    smooth(a, b);
    smooth(b, a);
    return 0;
}
