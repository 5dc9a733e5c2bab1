// thread_limit bounds the teams inside a league.
#include <omp.h>
int slot[64];
void f(void) {
#pragma omp teams num_teams(4) thread_limit(4)
#pragma omp parallel
  slot[4 * omp_get_team_num() + omp_get_thread_num()]++;
}
