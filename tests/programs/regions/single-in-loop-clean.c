// Another thread may take the next turn's single.
int count;

int main(void)
{
#pragma omp parallel
    for (int turn = 0; turn < 3; turn++) {
#pragma omp single
        count++;
    }
    return 0;
}
