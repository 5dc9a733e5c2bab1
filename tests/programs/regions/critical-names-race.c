// Only critical sections of one name exclude each other.
int count;

int main(void)
{
#pragma omp parallel
    {
#pragma omp critical(up)
        count++; // RACE
#pragma omp critical(down)
        count--; // RACE
    }
    return 0;
}
