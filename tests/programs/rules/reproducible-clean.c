// Two static loops give a thread the same iterations, also with ordered.
#include <omp.h>
double a[1000],b[1000];
void f(void){
#pragma omp parallel
{
#pragma omp for schedule(static) ordered nowait
 for(int i=0;i<1000;i++) a[i]=i;
#pragma omp for schedule(static) ordered
 for(int i=0;i<1000;i++) b[i]=a[i];
}}
