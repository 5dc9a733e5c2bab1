import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { RACY } from '../driver/samples.js';
import { folderWith, ompcheck } from '../support/ompcheck.js';

/** Runs a check whose compiler never ends and, like flang, does its work in a process of its own. */
function startStuckCheck(...options) {
  const cwd = folderWith({ 'a.c': RACY, 'stuck': '#!/bin/sh\nsleep 120 &\necho $! > pid.new\nmv pid.new pid\nwait\n' });
  chmodSync(join(cwd, 'stuck'), 0o755);
  const cache = folderWith();
  const running = ompcheck(['a.c', '--clang', './stuck', ...options], { cwd, env: { OMPCHECK_CACHE: cache } });
  return { running, pidFile: join(cwd, 'pid'), cache };
}

async function until(condition) {
  for (let tries = 0; tries < 3000 && !condition(); tries++) await sleep(20);
  return condition();
}

function hasEnded(pidFile) {
  try {
    return / Z /.test(readFileSync(`/proc/${readFileSync(pidFile, 'utf8').trim()}/stat`, 'utf8'));
  } catch {
    return true;
  }
}

for (const signal of ['SIGINT', 'SIGTERM']) {
  t.test(`${signal} leaves no process and no file`, async (t) => {
    const { running, pidFile, cache } = startStuckCheck();
    t.ok(await until(() => existsSync(pidFile)));
    running.child.kill(signal);
    t.match(await running, { signal, stderr: /^$/ });
    t.ok(await until(() => hasEnded(pidFile)));
    t.same(readdirSync(join(cache, 'v1'), { recursive: true }).sort(), ['entries', 'scratch']);
  });
}

t.test('a compile past the time limit is stopped', async (t) => {
  const { running, pidFile } = startStuckCheck('--compile-timeout', '1');
  t.match(await running, { code: 2, stderr: /stuck did not finish in 1 s/ });
  t.ok(await until(() => hasEnded(pidFile)));
});

t.test('a closed pipe ends quietly', async (t) => {
  const running = ompcheck(['a.c'], { cwd: folderWith({ 'a.c': RACY }) });
  running.child.stdout.destroy();
  t.match(await running, { code: 1, stderr: /^$/ });
});
