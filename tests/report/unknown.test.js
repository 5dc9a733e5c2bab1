import t from 'tap';
import { checkJson, folderWith, ompcheck } from '../support/ompcheck.js';

const SOURCE = `#include <omp.h>
namespace io { struct Log { void put(const int *value, int count); }; int level(); }
struct Shape { virtual void draw(); };
struct Hooks { void (*progress)(int); };
static void tell(Hooks *hooks, int i) { hooks->progress(i); }
void run(io::Log &log, Shape &shape, Hooks *hooks, int *a) {
#pragma omp parallel
  log.put(a, 1);
#pragma omp parallel
  shape.draw();
#pragma omp parallel
  tell(hooks, 1);
#pragma omp parallel
  {
    omp_event_handle_t event;
#pragma omp task detach(event)
    ;
  }
#pragma omp parallel
  io::level();
}
`;

t.test('an unknown region names the method, hook or clause, and the row that it offers settles it', async (t) => {
  const cwd = folderWith({ 'a.cpp': SOURCE });
  const { regions } = (await checkJson(['a.cpp'], { cwd })).report;
  t.match(regions, [
    { reason: /put' has no body/, help: /^add the source of 'io::Log::put'; or if/ },
    { reason: /the virtual method 'draw'/, help: /override 'draw'$/ },
    { reason: /'hooks->progress'/, help: /set 'hooks->progress'; or if 'tell' is thread-safe/ },
    { reason: /^'detach' is not modelled/, help: /--explore/ },
    { verdict: 'race-free', assumptions: [/level', which has no body/] },
  ]);
  t.match((await ompcheck(['a.cpp'], { cwd })).stdout, `\nhelp: ${regions[0].help}\n`);

  const rows = regions.flatMap(({ help = '' }) => /in ompcheck.json: (.*)/.exec(help)?.[1] ?? []);
  const configured = folderWith({ 'a.cpp': SOURCE, 'ompcheck.json': `{ "version": 1, "functions": { ${rows} } }` });
  const after = (await checkJson(['a.cpp'], { cwd: configured })).report.regions;
  t.strictSame(after.map(({ verdict }) => verdict), ['race-free', 'unknown', 'race-free', 'unknown', 'race-free']);
});
