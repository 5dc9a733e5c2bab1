#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <omp.h>
#include <unistd.h>
int sum;
int main(int c,char**v){ optind=1; while(getopt(c,v,"a")!=-1);
#pragma omp parallel for
 for(int i=0;i<64;i++) if(optind>1) sum+=i; // RACE
}
