// Numbers drawn from an atomic counter are all different.
int next, out[64];

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 16; i++) {
        int slot;
#pragma omp atomic capture
        slot = next++;
        out[slot / 2] = i; // POSSIBLE RACE
    }
    return 0;
}
