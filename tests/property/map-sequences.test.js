// The rule `data-mapping` against the explorer's device, on random sequences of maps. The two share no semantics.
// With OMPCHECK_DEVICE set, each program also runs on libomptarget's x86-64 device, which needs liboffload-22-dev.
import { join } from 'node:path';
import t from 'tap';
import { explore } from '../../build/explore/index.js';
import { RULES, compileWithMaps } from '../clauses/harness.js';
import { randomSource, systemFolders } from '../explore/harness.js';
import { analyseProgram } from '../support/labelled.js';
import { CLANG_VERSIONS, clang, folderWith, mustRun } from '../support/ompcheck.js';
import { isAboutRead, mapProgram } from './map-sequences.js';

const random = randomSource(Number(process.env.OMPCHECK_SEED ?? 1)),
  CASES = Number(process.env.OMPCHECK_CASES ?? 60);

const linesOf = ({ findings }) => findings.filter(isAboutRead).map(({ locations }) => locations[0].line);

async function differsOnDevice(file) {
  const flags = ['-fopenmp', '-fopenmp-targets=x86_64-pc-linux-gnu', '-Wl,-rpath,/usr/lib/llvm-22/lib'];
  await mustRun(clang(), [...flags, file, '-o', `${file}.run`]);
  // New memory must not hold an earlier copy by luck.
  const scrubbed = {
    LIBOMPTARGET_MEMORY_MANAGER_THRESHOLD: '0',
    GLIBC_TUNABLES: 'glibc.malloc.tcache_count=0:glibc.malloc.perturb=165',
  };
  const printed = async (offload) =>
    (await mustRun(`${file}.run`, [], { env: { ...scrubbed, OMP_TARGET_OFFLOAD: offload } })).stdout;
  return (await printed('mandatory')) !== (await printed('disabled'));
}

let faulty = 0;
for (let count = 0; count < CASES; count++) {
  const source = mapProgram(random),
    version = CLANG_VERSIONS[count % CLANG_VERSIONS.length],
    file = join(folderWith({ 'maps.c': source }), 'maps.c'),
    program = await compileWithMaps(file, version);
  const found = linesOf(analyseProgram(program, { rules: RULES })),
    met = linesOf(explore(program, { systemFolders }));
  // The static check stops at a block's first fault.
  const agree = found.every((line) => met.includes(line)) && found.length > 0 === met.length > 0;
  t.ok(agree, `program ${count}`, { source, version, found, met });
  if (process.env.OMPCHECK_DEVICE) t.equal(await differsOnDevice(file), found.length > 0, 'on a device', { source });
  if (met.length > 0) faulty++;
}
t.ok(faulty > CASES / 5 && faulty < CASES - CASES / 5, `${faulty} of ${CASES} have a fault`);
