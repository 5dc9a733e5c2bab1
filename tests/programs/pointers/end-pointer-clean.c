// strtol stores through its second argument.
#include <stdlib.h>

long numbers[100];
char words[100][8];

void parse(void)
{
    char *end;
#pragma omp parallel for private(end)
    for (int i = 0; i < 100; i++)
        numbers[i] = strtol(words[i], &end, 10);
}
