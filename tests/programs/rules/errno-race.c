#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <omp.h>
#include <errno.h>
int bad; char *s[64]; long v[64];
void f(void){
#pragma omp parallel for
 for(int i=0;i<64;i++){ errno=0; v[i]=strtol(s[i],0,10); if(errno) bad++; } // RACE
}
