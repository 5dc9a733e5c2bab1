// Tasks that exclude each other in any order.
int sum;

int main(void)
{
#pragma omp parallel
#pragma omp single
    for (int i = 0; i < 4; i++) {
#pragma omp task depend(mutexinoutset : sum)
        sum += i;
    }
    return 0;
}
