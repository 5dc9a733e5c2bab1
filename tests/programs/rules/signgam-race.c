#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <omp.h>
#include <math.h>
int s; double y;
void f(double x){
#pragma omp parallel sections
{
#pragma omp section
 y=lgamma(x); // RACE
#pragma omp section
 s=signgam; // RACE
}}
