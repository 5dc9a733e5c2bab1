// Preloaded into the command: makes its FAULT_AT-th change to a source's folder or to a copy of a source go wrong. With
// FAULT=kill the process dies, and otherwise the disk is full. A write gets half of its data out first.

const fs = require('node:fs');

const { FAULT, FAULT_AT, FAULT_FOLDER } = process.env;
const opened = new Set();
let count = 0;

for (const name of ['openSync', 'writeFileSync', 'fchmodSync', 'fsyncSync', 'linkSync', 'renameSync']) {
  const real = fs[name];
  fs[name] = (target, ...rest) => {
    const isRead = name === 'openSync' && !/[wa+]/.test(rest[0]);
    const isWatched = !isRead && (opened.has(target) || `${target}`.includes(FAULT_FOLDER));
    if (isWatched && ++count === Number(FAULT_AT)) {
      if (name === 'writeFileSync') real(target, rest[0].slice(0, rest[0].length / 2));
      fs.writeSync(2, `fault in ${name}\n`);
      if (FAULT === 'kill') process.kill(process.pid, 'SIGKILL');
      throw Object.assign(new Error('no space'), { code: 'ENOSPC' });
    }
    const result = real(target, ...rest);
    if (name === 'openSync') opened[isWatched ? 'add' : 'delete'](result);
    return result;
  };
}
require('node:module').syncBuiltinESMExports();
