// Neighbours share a struct, but not a field.
struct cell { int old, fresh; } cells[32];

int main(void)
{
#pragma omp parallel for
    for (int i = 1; i < 32; i++)
        cells[i].fresh = cells[i - 1].old;
    return 0;
}
