// Many agents may link to one field, whose array they then share. A buffer of an agent's own is not shared.
typedef struct { double density[64]; } Field;
typedef struct { Field *field; double *own; int voxel; } Agent;
void secrete(Agent *agents, int n) {
#pragma omp parallel for
  for (int i = 0; i < n; i++)
    agents[i].field->density[agents[i].voxel] += 1; // POSSIBLE RACE
}
