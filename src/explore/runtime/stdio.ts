// Output and formatting. No file is ever opened: what is written is dropped, and reading one ends the run.
import type { Natives } from '../machine/host.js';
import type { Integer } from '../machine/integers.js';
import { unsupported } from '../machine/stop.js';
import { format, scan } from './format.js';
import { argumentReader } from './intrinsics.js';
import type { Services } from './services.js';

const FILE_SIZE = 256;

/** `variables` gets the standard streams. All but standard output are one. */
export function stdioNatives({ access, print }: Services, variables: Map<string, number>): Natives {
  const { globals } = access.machine;
  const [standardOutput, otherOutput] = [globals.reserve(FILE_SIZE), globals.reserve(FILE_SIZE)];
  variables.set('stdout', globals.reserveHolding(standardOutput));
  for (const name of ['stderr', 'stdin']) variables.set(name, globals.reserveHolding(otherOutput));
  const listed = (args: Integer[]) => (): Integer => args.shift() ?? 0;
  const put = (stream: number, text: string): number => {
    if (stream === standardOutput) print(text);
    return text.length;
  };
  const store = (target: number, size: number, text: string): number => {
    if (size !== 0) access.setText(target, `${text.slice(0, size < 0 ? undefined : size - 1)}\0`);
    return text.length;
  };
  const putCharacter = (code: number, stream: number): number => put(stream, String.fromCharCode(code & 0xff)) && code;
  const scanString: Natives[string] = (input, pattern, ...targets) =>
    scan(access, access.string(input), pattern, targets);
  const open: Natives[string] = (_, mode) =>
    access.string(mode).startsWith('r') ? unsupported('code that reads a file') : otherOutput;
  const succeed = (): number => 0;
  return {
    printf: (pattern, ...args) => put(standardOutput, format(access, pattern, listed(args))),
    fprintf: (stream, pattern, ...args) => put(stream, format(access, pattern, listed(args))),
    sprintf: (target, pattern, ...args) => store(target, -1, format(access, pattern, listed(args))),
    snprintf: (target, size, pattern, ...args) => store(target, size, format(access, pattern, listed(args))),
    vprintf: (pattern, list) => put(standardOutput, format(access, pattern, argumentReader(access, list))),
    vfprintf: (stream, pattern, list) => put(stream, format(access, pattern, argumentReader(access, list))),
    vsprintf: (target, pattern, list) => store(target, -1, format(access, pattern, argumentReader(access, list))),
    vsnprintf: (target, size, pattern, list) =>
      store(target, size, format(access, pattern, argumentReader(access, list))),
    __printf_chk: (_, pattern, ...args) => put(standardOutput, format(access, pattern, listed(args))),
    __fprintf_chk: (stream, _, pattern, ...args) => put(stream, format(access, pattern, listed(args))),
    puts: (text) => put(standardOutput, `${access.string(text)}\n`),
    fputs: (text, stream) => put(stream, access.string(text)),
    putchar: (code) => putCharacter(code, standardOutput),
    putc: putCharacter,
    fputc: putCharacter,
    fwrite: (data, size, count, stream) => put(stream, access.text(data, size * count)) && count,
    sscanf: scanString,
    __isoc99_sscanf: scanString,
    __isoc23_sscanf: scanString,
    fopen: open,
    fopen64: open,
    fclose: succeed,
    fflush: succeed,
    ferror: succeed,
    perror: succeed,
    remove: succeed,
    setbuf: succeed,
    setvbuf: succeed,
  };
}
