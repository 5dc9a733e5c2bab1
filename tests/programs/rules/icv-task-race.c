// What a task sets does not reach the task that made it.
#include <omp.h>
int x;
int main(void){
#pragma omp task if(0)
 omp_set_num_threads(1);
#pragma omp parallel
 x++; // RACE
}
