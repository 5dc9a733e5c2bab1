// Runs before `npm test`.

import { setUpForTests } from './setup.js';

setUpForTests();
