// All critical sections without a name share one lock.

int notes;

static void note(void)
{
#pragma omp critical(notes)
    notes++;
}

int main(void)
{
#pragma omp parallel
#pragma omp critical
    note();
    return 0;
}
