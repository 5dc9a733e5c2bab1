#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <omp.h>
#include <mpi.h>
int out[64];
void f(void){ MPI_Status st; int v;
#pragma omp parallel
{
#pragma omp single nowait
 MPI_Recv(&v,1,MPI_INT,MPI_ANY_SOURCE,MPI_ANY_TAG,MPI_COMM_WORLD,&st); // RACE
#pragma omp for
 for(int i=0;i<64;i++) out[i]=st.MPI_TAG; // RACE
}}
