#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <omp.h>
#include <mpi.h>
int sum;
int main(void){ MPI_Status st={0}; int v;
 MPI_Recv(&v,1,MPI_INT,MPI_ANY_SOURCE,MPI_ANY_TAG,MPI_COMM_WORLD,&st);
#pragma omp parallel for
 for(int i=0;i<64;i++) if(st.MPI_TAG==7) sum+=i; // RACE
}
