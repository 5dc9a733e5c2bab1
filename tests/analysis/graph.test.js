import t from 'tap';
import { folderWith, ompcheck } from '../support/ompcheck.js';

async function graphOf(name, source) {
  const { stdout } = await ompcheck(['graph', name], { cwd: folderWith({ [name]: source }) });
  const [tree, rows] = stdout.split('\n\n')[0].split('task graph, with phases:\n');
  const lines = (text) => text.split('\n').filter((line) => line.trim() !== '');
  return {
    tree: lines(tree)
      .slice(1)
      .map((line) => line.slice(2)),
    nodes: lines(rows).map((row) => row.trim().replace(/ {2,}/g, ' | ')),
  };
}

t.test('a region with a barrier in a loop', async (t) => {
  const { tree, nodes } = await graphOf(
    'steps.c',
    `double a[99], level;
     int own;
     #pragma omp threadprivate(own)
     double run(int steps, int seed) {
       double sum = 0, t;
       #pragma omp parallel private(t) firstprivate(seed) reduction(+:sum)
       for (int step = 0; step < steps; step++) {
         #pragma omp for
         for (int i = 0; i < 99; i++) a[i] = t = level + seed;
         #pragma omp master
         level = a[step];
         #pragma omp barrier
         sum += own;
       }
       return sum;
     }`,
  );
  t.strictSame(tree, [
    'parallel (line 6)',
    '  firstprivate: seed',
    '  private: i, step, t',
    '  reduction: sum',
    '  shared: a, level, steps',
    '  threadprivate: own',
    '  for (line 8)',
    '    firstprivate: seed',
    '    private: i, t',
    '    shared: a, level',
    '  master (line 10)',
    '  barrier (line 12)',
  ]);
  t.strictSame(nodes, [
    '0 | parallel, line 6 | [1, 1] | -> 1',
    "1 | loop 'step', line 7 | [1, ∞) | -> 2, 6",
    '2 | for (writes a; reads level), line 8 | [1, ∞) | -> 3',
    '3 | implicit barrier, line 8 | [1, ∞) | -> 4',
    '4 | master (writes level; reads a), line 10 | [2, ∞) | -> 5',
    '5 | barrier, line 12 | [2, ∞) | -> 1',
    '6 | reduction of sum, line 6 | [1, ∞) | -> 7',
    '7 | end | [1, ∞)',
  ]);
});

t.test('tasks outside any region', async (t) => {
  const { tree, nodes } = await graphOf(
    'tasks.c',
    `int both(int n) {
       int x, y;
       #pragma omp task shared(x)
       x = n;
       #pragma omp task shared(y)
       y = 2;
       #pragma omp taskwait
       return x + y;
     }`,
  );
  t.strictSame(tree, [
    "tasks of 'both' (line 3)",
    '  task (line 3)',
    '    shared: x',
    '  task (line 5)',
    '    shared: y',
    '  taskwait (line 7)',
  ]);
  t.strictSame(nodes, [
    '0 | start | [1, 1] | -> 1, 2, 3',
    '1 | task (writes x), line 3 | [1, 1] | -> 3',
    '2 | task (writes y), line 5 | [1, 1] | -> 3',
    '3 | taskwait, line 7 | [1, 1] | -> 4',
    '4 | reads x, y, line 8 | [1, 1] | -> 5',
    '5 | end | [1, 1]',
  ]);
});

t.test('a simd loop in Fortran', async (t) => {
  const { tree, nodes } = await graphOf(
    'lanes.f90',
    `subroutine twice(a, b)
       real :: a(99), b(99), t
       !$omp simd private(t)
       do i = 1, 99
         t = b(i)
         a(i) = 2 * t
       end do
     end subroutine`,
  );
  t.strictSame(tree, ['simd (line 3)', '  private: i, t', '  shared: a, b']);
  t.strictSame(nodes, [
    '0 | start of simd | [1, 1] | -> 1',
    '1 | simd (writes a; reads b), line 3 | [1, 1] | -> 2',
    '2 | end | [1, 1]',
  ]);
});
