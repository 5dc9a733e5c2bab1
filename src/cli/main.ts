// The command's entry point: runs it, and turns whatever goes wrong into one line and exit code 2.

import { CommanderError } from 'commander';
import { InputError } from '../config/index.js';
import { causeOf, isStorageFault, Refusal, systemCode } from '../driver/refusal.js';
import { complain } from './output.js';
import { runCommand } from './program.js';

function fail(error: unknown): number {
  // commander has printed its message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const isExpected = error instanceof Refusal || error instanceof InputError;
  const kind = isStorageFault(error) ? 'cannot go on' : 'internal error, please report it';
  complain('error', isExpected ? error.message : `${kind}: ${causeOf(error)}`);
  if (process.env.OMPCHECK_DEBUG) console.error(error);
  return 2;
}

process.on('uncaughtException', (error) => {
  // Whoever reads our output has seen enough, as `head` does.
  if (systemCode(error) !== 'EPIPE') process.exit(fail(error));
});

runCommand(process.argv.slice(2)).catch(fail).then((code) => {
  process.exitCode = code;
});
