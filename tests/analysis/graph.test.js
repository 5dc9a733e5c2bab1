import t from 'tap';
import { folderWith, ompcheck } from '../support/ompcheck.js';

async function graphOf(name, source, others = {}) {
  const cwd = folderWith({ [name]: source, ...others });
  const { stdout } = await ompcheck(['graph', name, ...Object.keys(others)], { cwd });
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
    '2* | for (writes a; reads level), line 8 | [1, ∞) | -> 3',
    '3 | implicit barrier, line 8 | [1, ∞) | -> 4',
    '4 | master (writes level; reads a), line 10 | [2, ∞) | -> 5',
    '5 | barrier, line 12 | [2, ∞) | -> 1',
    '6* | reduction of sum, line 6 | [1, ∞) | -> 7',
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
    '1* | simd (writes a; reads b), line 3 | [1, 1] | -> 2',
    '2 | end | [1, 1]',
  ]);
});

t.test('loops with no barrier between them stand side by side, and a callee has its file', async (t) => {
  const { nodes } = await graphOf(
    'loops.c',
    `double a[100], b[100];
     void helper(void);
     void run(void) {
       #pragma omp parallel
       {
         #pragma omp for nowait
         for (int i = 0; i < 100; i++) a[i] = i;
         #pragma omp for
         for (int i = 0; i < 100; i++) b[i] = a[99 - i];
         helper();
       }
     }`,
    { 'helper.c': 'extern double b[100];\nvoid helper(void) {\n#pragma omp master\nb[0] = 1;\n}' },
  );
  t.strictSame(nodes, [
    '0 | parallel, line 4 | [1, 1] | -> 1, 2',
    '1* | for (writes a), line 6 | [1, 1] | -> 3',
    '2* | for (writes b; reads a), line 8 | [1, 1] | -> 3',
    '3 | implicit barrier, line 8 | [1, 1] | -> 4',
    '4 | master (writes b), line 3 of helper.c | [2, 2] | -> 5',
    '5 | end | [2, 2]',
    "race on 'a': between 1 and 2",
  ]);
});

t.test('each section has a node', async (t) => {
  const { nodes } = await graphOf(
    'sections.f90',
    `subroutine both(x, y)
       !$omp parallel sections
       !$omp section
       x = 1
       !$omp section
       y = x
       !$omp end parallel sections
     end subroutine`,
  );
  t.match(nodes, [
    /^0 . parallel/,
    /^1 . sections.* -> 2, 3$/,
    /^2 . section 1 .writes x., line 4 .* -> 4$/,
    /^3 . section 2 .writes y; reads x., line 6 .* -> 4$/,
    /^4 . implicit barrier/,
    /^5 . end/,
    "race on 'x': between 2 and 3",
  ]);
});

t.test('dependences are edges, and the code after a taskwait comes after the tasks', async (t) => {
  const { nodes } = await graphOf(
    'depend.c',
    `int x, y, z;
     void run(void) {
       #pragma omp parallel
       #pragma omp single
       {
         #pragma omp task depend(out: x)
         x = 1;
         #pragma omp task depend(in: x)
         y = x;
         #pragma omp task depend(in: x)
         z = y;
         #pragma omp taskwait
         x = z;
       }
     }`,
  );
  t.strictSame(nodes, [
    '0 | parallel, line 3 | [1, 1] | -> 1',
    '1 | single, line 4 | [1, 1] | -> 2, 5',
    '2 | task depend (writes x), line 6 | [1, 1] | -> 3, 4, 5',
    '3 | task depend (writes y; reads x), line 8 | [1, 1] | -> 5',
    '4 | task depend (writes z; reads y), line 10 | [1, 1] | -> 5',
    '5 | taskwait, line 12 | [1, 1] | -> 6',
    '6 | writes x; reads z, line 13 | [1, 1] | -> 7',
    '7 | implicit barrier, line 4 | [1, 1] | -> 8',
    '8 | end | [2, 2]',
    "race on 'y': between 3 and 4",
  ]);
});

t.test("what every thread runs is ordered within each thread only", async (t) => {
  const { nodes } = await graphOf(
    'threads.c',
    `int x, y;
     void run(void) {
       #pragma omp parallel
       {
         #pragma omp critical
         x++;
         #pragma omp atomic write
         y = x;
       }
     }`,
  );
  t.match(nodes, [/-> 1$/, /^1 . critical .writes x.* -> ~2$/, /^2\* . writes y; reads x/, /end/, /between 1 and 2/]);
});
