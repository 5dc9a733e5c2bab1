// A wide store through a pointer to bytes.
#include <stdint.h>
#include <string.h>
unsigned char bytes[128];

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 16; i++) {
        uint32_t word = i;
        memcpy(&bytes[4 * i], &word, sizeof word);
    }
    return 0;
}
