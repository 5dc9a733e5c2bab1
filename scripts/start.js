// `npm start -- ARGS`: sets the checkout up if need be, then is ompcheck.

import { createRequire } from 'node:module';
import { bin } from './project.js';
import { setUpToRun } from './setup.js';

setUpToRun(process.argv.slice(2));
// npm moves to the package's root, but the arguments were typed where the user is.
process.chdir(process.env.INIT_CWD ?? '.');
createRequire(import.meta.url)(bin);
