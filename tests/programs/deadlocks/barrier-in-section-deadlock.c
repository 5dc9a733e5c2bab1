// Only the thread that runs a section gets to a barrier in it.

static void finish(int together)
{
    if (together) {
#pragma omp barrier // DEADLOCK
    }
}

int main(void)
{
#pragma omp parallel
#pragma omp sections
    {
#pragma omp section
        finish(1);
#pragma omp section
        finish(0);
    }
    return 0;
}
