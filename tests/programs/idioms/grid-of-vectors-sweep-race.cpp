// A 3-D grid holds one small std::vector for each cell; a line solver sweeps along x with small vector helpers.
// The neighbour offset is a field, set once; the grid is picked from a list.
#include <vector>
typedef std::vector<double> Vec;
static void add_scaled(Vec *y, double a, const Vec &x) {
  for (unsigned q = 0; q < y->size(); q++) (*y)[q] += a * x[q]; // POSSIBLE RACE
}
struct Grid {
  Vec xs, ys, zs;
  std::vector<Vec> store, *cells;
  int step = 0;
  bool ready = false;
  Grid(int nx, int ny, int nz) : xs(nx), ys(ny), zs(nz), store(nx * ny * nz, Vec(2, 1.0)), cells(&store) {}
  int index(int i, int j, int k) { return (k * ys.size() + j) * xs.size() + i; }
};
void sweep(Grid &g) {
  if (!g.ready) { g.step = g.xs.size() * g.ys.size(); g.ready = true; }
#pragma omp parallel for
  for (unsigned k = 1; k < g.zs.size(); k++)
    for (unsigned j = 0; j < g.ys.size(); j++)
      for (unsigned i = 1; i < g.xs.size(); i++) {
        int n = g.index(i, j, k);
        add_scaled(&(*g.cells)[n], 0.5, (*g.cells)[n - g.step]);
      }
}
int main(int argc, char **) {
  std::vector<Grid *> grids;
  for (int i = 0; i < argc; i++) grids.push_back(new Grid(8 + i, 8, 8));
  for (int t = 0; t < 3; t++)
    for (Grid *g : grids) sweep(*g);
}
