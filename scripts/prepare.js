// Runs before npm packs the package or installs it from git: builds all that the package ships.

import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { root } from './project.js';
import { setUpToPack } from './setup.js';

setUpToPack();
const { default: typescript } = await import('typescript');

const sources = join(root, 'src');
const types = join(root, 'dist/types');
const { config } = typescript.readConfigFile(join(root, 'tsconfig.json'), typescript.sys.readFile);
const { options } = typescript.parseJsonConfigFileContent(config, typescript.sys, root);
const program = typescript.createProgram([join(sources, 'index.ts')], {
  ...options, noEmit: false, declaration: true, emitDeclarationOnly: true,
});

// Only the declarations that the library's entry point reaches are shipped.
rmSync(types, { recursive: true, force: true });
const reached = new Set([join(sources, 'index.ts')]);
for (const source of reached) {
  program.emit(program.getSourceFile(source), (name, text) => {
    const file = join(types, relative(sources, name));
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
    for (const { fileName } of typescript.preProcessFile(text).importedFiles) {
      reached.add(resolve(dirname(source), fileName.replace(/\.js$/, '.ts')));
    }
  });
}
