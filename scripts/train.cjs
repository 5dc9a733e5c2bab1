// Saves V8's compiled code beside the bundles. For `cli`, which loads before the compiler starts, that is only what a
// check of a sample runs: a fraction of the bundle, which loads in a fraction of the time. Without a clang the check
// ends early, and less is saved.

const { readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { Script } = require('node:vm');
const { codeFile, load, scripts } = require('../dist/lib/loader.js');

for (const name of ['job', 'worker']) {
  const filename = join(__dirname, `../dist/lib/${name}.bundle.js`);
  setFlagsFromString('--no-lazy');
  const script = new Script(readFileSync(filename, 'utf8'), { filename: `${name}.bundle.js` });
  // V8 rejects code that was saved under other flags than those of the process that loads it.
  setFlagsFromString('--lazy');
  writeFileSync(codeFile(name), script.createCachedData());
}

process.argv = [process.execPath, 'ompcheck', join(__dirname, '../examples/dot.c')];
process.on('exit', () => writeFileSync(codeFile('cli'), scripts.get('cli').createCachedData()));
load('cli');
