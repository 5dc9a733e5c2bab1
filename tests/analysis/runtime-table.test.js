// The table of runtime calls is the only one: both engines follow it, and no other file knows the names in it.
import { readdirSync, readFileSync } from 'node:fs';
import t from 'tap';
import { openMpNatives } from '../../build/explore/openmp/natives.js';
import { runtimeFunctions } from '../../build/openmp/abi.js';
import { handlerFor } from '../../build/openmp/runtime.js';

t.test('each engine handles each row, unless the row says why not', async (t) => {
  const natives = openMpNatives(() => undefined, undefined);
  const rows = [...runtimeFunctions().values()];
  const names = (keep) => rows.filter(keep).map(({ name }) => name);
  t.same(
    names((row) => handlerFor(row) === undefined),
    names((row) => row.notEvaluated),
  );
  t.same(
    names((row) => natives[row.name] === undefined),
    names((row) => row.notExplored),
  );
});

t.test('a row that hands the runtime a function says where its pointers flow', async (t) => {
  const takesFunction = ({ parameters }) => parameters.some((name) => /^(body|entry|callback|construct)$/.test(name));
  t.same(
    [...runtimeFunctions().values()].filter((row) => takesFunction(row) && row.flow === undefined),
    [],
  );
});

t.test('no other file of the analysis or the explorer names a runtime call', async (t) => {
  const source = new URL('../../src/', import.meta.url);
  // The driver looks for traces of OpenMP in the text of IR, and `doctor` holds sample programs.
  const files = readdirSync(source, { recursive: true }).filter((file) => /^(?!driver|cli).*\.ts$/.test(file));
  const code = (file) => readFileSync(new URL(file, source), 'utf8').replace(/\/\*[^]*?\*\/|\/\/.*/g, '');
  t.same(
    files.filter((file) => /__kmpc|__tgt_|(?<![.\w])(omp|kmp)_[a-z]/.test(code(file))),
    ['openmp/abi.ts'],
  );
});
