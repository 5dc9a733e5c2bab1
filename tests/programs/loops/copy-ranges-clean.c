// Each iteration copies one block of bytes.
#include <string.h>
char from[256], to[272];

int main(void)
{
#pragma omp parallel for
    for (int i = 0; i < 16; i++)
        memcpy(to + 16 * i, from + 16 * i, 16);
    return 0;
}
