// Loads a bundle of dist/lib/, with its compiled code if this very Node made it; else it is compiled afresh.

const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const scripts = new Map();
const loaded = new Map();

/** V8's own check lets through code from another release of Node with the same V8, which it may not be fit for. */
function codeFile(name) {
  return join(__dirname, `${name}.${process.version}-${process.platform}-${process.arch}.v8`);
}

function load(name) {
  if (!loaded.has(name)) {
    // The saved code keeps this name, so it must not be a path on the machine that built it.
    const filename = `${name}.bundle.js`;
    const path = join(__dirname, filename);
    const cachedData = existsSync(codeFile(name)) ? readFileSync(codeFile(name)) : undefined;
    scripts.set(name, new Script(readFileSync(path, 'utf8'), { filename, cachedData }));
    const bundle = { exports: {} };
    scripts.get(name).runInThisContext()(bundle, requireModule, importModule, pathToFileURL(path).href);
    loaded.set(name, bundle.exports);
  }
  return loaded.get(name);
}

/** Loading node:crypto takes milliseconds, which can wait until a compiler is running. */
function requireModule(specifier) {
  if (specifier !== 'node:crypto') return require(specifier);
  return new Proxy({}, { get: (_, name) => require(specifier)[name] });
}

async function importModule(specifier) {
  return specifier.endsWith('/job.js') ? load('job') : import(specifier);
}

module.exports = { codeFile, load, scripts };
