// Dependences order siblings only.
int x;

int main(void)
{
#pragma omp parallel
    {
        for (int i = 0; i < 2; i++) {
#pragma omp task depend(inout : x)
            x++; // RACE
        }
    }
    return 0;
}
