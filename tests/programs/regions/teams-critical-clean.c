// A critical section does not reach across teams.
int count;

int main(void)
{
#pragma omp teams distribute parallel for num_teams(2)
    for (int i = 0; i < 8; i++) {
#pragma omp atomic
        count++;
    }
    return 0;
}
