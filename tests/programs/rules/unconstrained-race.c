// With unconstrained, two static loops need not give a thread the same iterations.
#include <omp.h>
double a[1000],b[1000];
void f(void){
#pragma omp parallel
{
#pragma omp for schedule(static) order(unconstrained:concurrent) nowait
 for(int i=0;i<1000;i++) a[i]=i; // RACE
#pragma omp for schedule(static) order(unconstrained:concurrent)
 for(int i=0;i<1000;i++) b[i]=a[i]; // RACE
}}
