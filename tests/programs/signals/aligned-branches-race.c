// The barriers force all threads to take the same branch.
int x, y;
void step(const int *choice)
{
#pragma omp parallel
    {
        int mine;
#pragma omp atomic read
        mine = *choice;
        if (mine) {
#pragma omp master
            x = 1; // POSSIBLE RACE
        } else {
#pragma omp atomic
            y += x; // POSSIBLE RACE
        }
    }
}
