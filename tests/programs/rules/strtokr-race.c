#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <omp.h>
char line[64]="a b c d"; char out[64];
void f(void){ char *save; strtok_r(line," ",&save);
#pragma omp parallel sections
{
#pragma omp section
 strtok_r(NULL," ",&save); // POSSIBLE RACE
#pragma omp section
 out[0]=line[3]; // POSSIBLE RACE
}}
