// A false if clause makes a team of one.
int count;

int main(void)
{
    int size = 10;
#pragma omp parallel if (size > 5)
    count++; // RACE
    return 0;
}
