#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <omp.h>
int n;
void f(void){
#pragma omp parallel
 printf("abc%n\n",&n); // RACE
}
