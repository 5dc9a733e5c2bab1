// Another function of the library decides whether the agents have buffers of their own.
#include <stdlib.h>
typedef struct { int voxel; double *density; } Agent;
void attach(Agent *agents, int n, double *common) {
  for (int i = 0; i < n; i++)
    agents[i].density = common;
}
void secrete(Agent *agents, int n) {
#pragma omp parallel for
  for (int i = 0; i < n; i++)
    agents[i].density[agents[i].voxel] += 1; // POSSIBLE RACE
}
