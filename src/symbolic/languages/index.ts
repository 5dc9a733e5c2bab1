// The language plug-ins. Adding one takes a folder and an entry here.
import type { Language } from '../language.js';
import type { Machine } from '../machine.js';
import { Cxx } from './cxx/language.js';
import { Fortran } from './fortran/language.js';

export function languagesFor(machine: Machine): Language[] {
  return [new Fortran(machine), new Cxx(machine)];
}
