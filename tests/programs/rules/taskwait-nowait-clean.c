// A taskwait with nowait is an empty task, which passes the dependence on.
#include <omp.h>
int x,y;
void f(void){
#pragma omp parallel
#pragma omp single
{
#pragma omp task depend(out:x)
 x=1;
#pragma omp taskwait depend(in:x) depend(out:y) nowait
#pragma omp task depend(in:y)
 y=x;
}}
