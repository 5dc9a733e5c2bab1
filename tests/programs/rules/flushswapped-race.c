// The writer's flush must release, and the reader's acquire.
#include <omp.h>
int data,flag,got;
int main(void){
#pragma omp parallel num_threads(2)
 if(omp_get_thread_num()==0){ data=1; // RACE
#pragma omp flush acquire
#pragma omp atomic write
 flag=1; } else { int s=0; while(!s){
#pragma omp atomic read
 s=flag; }
#pragma omp flush release
 got=data; } // RACE
}
