// `getopt` and `getopt_long`, as POSIX has them: options end at the first word that is none.
import type { Natives } from '../machine/host.js';
import type { Access } from './access.js';

/** A `struct option` holds a name, whether it takes a value, where to put the result, and the result. */
const OPTION_SIZE = 32;
const REQUIRED = 1;
const UNKNOWN = '?'.charCodeAt(0);

/** `variables` gets the C library's variables. */
export function optionNatives(access: Access, variables: Map<string, number>): Natives {
  const { globals } = access.machine;
  const index = globals.reserve(4, Uint8Array.of(1));
  const [value, letter, errors, position] = [8, 4, 4, 4].map((size) => globals.reserve(size));
  variables.set('optind', index).set('optarg', value).set('optopt', letter).set('opterr', errors);

  const takeWord = (count: number, words: number): number => {
    const next = access.integer(index, 4);
    access.setInteger(position, 4, 0);
    if (next >= count) return 0;
    access.setInteger(index, 4, next + 1);
    return access.pointer(words + 8 * next);
  };

  const long = (count: number, words: number, options: number, found: number): number => {
    const word = takeWord(count, words);
    const [name, ...given] = access.string(word + 2).split('=');
    for (let option = options; access.pointer(option) !== 0; option += OPTION_SIZE) {
      if (access.string(access.pointer(option)) !== name) continue;
      const needsValue = access.integer(option + 8, 4) === REQUIRED;
      access.setPointer(value, given.length > 0 ? word + name.length + 3 : needsValue ? takeWord(count, words) : 0);
      if (needsValue && access.pointer(value) === 0) break;
      if (found !== 0) access.setInteger(found, 4, (option - options) / OPTION_SIZE);
      const [flag, result] = [access.pointer(option + 16), access.integer(option + 24, 4)];
      if (flag !== 0) access.setInteger(flag, 4, result);
      return flag === 0 ? result : 0;
    }
    return UNKNOWN;
  };

  const next: Natives[string] = (count, words, letters, options = 0, found = 0) => {
    if (access.integer(index, 4) >= count) return -1;
    const word = access.pointer(words + 8 * access.integer(index, 4));
    const text = access.string(word);
    if (text === '--') takeWord(count, words);
    if (text === '--' || !/^-./.test(text)) return -1;
    if (options !== 0 && text.startsWith('--')) return long(count, words, options, found);
    const at = access.integer(position, 4) + 1;
    const known = access.string(letters);
    const entry = known.indexOf(text[at]);
    const needsValue = entry >= 0 && known[entry + 1] === ':';
    const isLast = at + 1 === text.length;
    access.setInteger(letter, 4, text.charCodeAt(at));
    if (isLast || needsValue) takeWord(count, words);
    else access.setInteger(position, 4, at);
    access.setPointer(value, !needsValue ? 0 : isLast ? takeWord(count, words) : word + at + 1);
    return entry < 0 || (needsValue && access.pointer(value) === 0) ? UNKNOWN : text.charCodeAt(at);
  };
  return { getopt: next, getopt_long: next };
}
