import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { folderWith, root, run } from '../support/ompcheck.js';

const start = (args, env) => run(process.execPath, [join(root, 'scripts/start.js'), ...args], { env });

/** A PATH with nothing on it but a stand-in for apt, which offers clang 19 and logs what it is asked. */
function bareMachine(aptExitCode) {
  const scripts = {
    'apt-get': `#!/bin/sh\necho "$@" >> "$PATH/log"\nexit ${aptExitCode}\n`,
    'apt-cache': '#!/bin/sh\n[ "$2" = clang-19 ] && echo "Candidate: 1:19"\n',
    'sudo': '#!/bin/sh\nshift\n"$@"\n',
  };
  const folder = folderWith(scripts);
  for (const name of Object.keys(scripts)) chmodSync(join(folder, name), 0o755);
  return folder;
}

t.test('npm start says nothing of its own when all is there, and runs where the user is', async (t) => {
  t.match(await start(['stencil.c'], { INIT_CWD: join(root, 'examples') }), {
    code: 1, stdout: /^stencil.c:14/, stderr: /^$/,
  });
});

t.test('a missing compiler is announced and installed', async (t) => {
  const PATH = bareMachine(0);
  t.match(await start(['--version'], { PATH }), { code: 0, stderr: /\nInstalling with apt-get: clang-19\n$/ });
  t.match(readFileSync(join(PATH, 'log'), 'utf8'), /update\n.* install -y .* clang-19\n$/);
});

t.test('where it cannot be installed, the command to run is printed', async (t) => {
  t.match(await start(['a.f90'], { PATH: bareMachine(100) }), {
    code: 2, stderr: /run: sudo apt-get update && sudo apt-get install clang-19 flang-22\n$/,
  });
});
