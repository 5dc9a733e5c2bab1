#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <omp.h>
char line[64]="a b c d"; char out[64];
void f(void){ strtok(line," ");
#pragma omp parallel sections
{
#pragma omp section
 strtok(NULL," "); // POSSIBLE RACE
#pragma omp section
 out[0]=line[3]; // POSSIBLE RACE
}}
