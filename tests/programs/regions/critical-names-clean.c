// Only critical sections of one name exclude each other.
int count;

int main(void)
{
#pragma omp parallel
    {
#pragma omp critical(up)
        count++;
#pragma omp critical(up)
        count--;
    }
    return 0;
}
