// Loads a bundle of dist/lib/ with its compiled code. Another version of Node ignores that code and compiles afresh.

const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

const scripts = new Map();
const loaded = new Map();

function load(name) {
  if (!loaded.has(name)) {
    const filename = join(__dirname, `${name}.bundle.js`);
    const cachedData = readFileSync(join(__dirname, `${name}.v8`));
    scripts.set(name, new Script(readFileSync(filename, 'utf8'), { filename, cachedData }));
    const bundle = { exports: {} };
    scripts.get(name).runInThisContext()(bundle, requireModule, importModule, pathToFileURL(filename).href);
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
  return specifier === './job.js' ? load('job') : import(specifier);
}

module.exports = { load, scripts };
