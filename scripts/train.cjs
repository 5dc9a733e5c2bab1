// Checks a sample with the `cli` bundle, then saves the code that V8 compiled on the way. That is a fraction of the
// bundle, and loads in a fraction of the time. Without a clang the run ends early, and less is saved.

const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { load, scripts } = require('../dist/lib/loader.js');

process.argv = [process.execPath, 'ompcheck', join(__dirname, '../examples/dot.c')];
process.on('exit', () => writeFileSync(join(__dirname, '../dist/lib/cli.v8'), scripts.get('cli').createCachedData()));
load('cli');
