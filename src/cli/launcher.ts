// `ompcheck cc`: runs the build's own compile untouched, remembers it for `ompcheck -p`, and checks that unit.

import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { projectOfCompile } from '../driver/builds/launched.js';
import { onEarlyExit } from '../driver/cleanup.js';
import { causeOf, Refusal } from '../driver/refusal.js';
import { runRequest } from '../driver/request.js';
import { exitCode } from '../report/index.js';
import { checkerFor, type CheckOptions, conclude, protectInputs, requestFor } from './check.js';
import { complain, deliverReport } from './output.js';

/** Resolves to the exit code, as a shell would give it. */
function runUntouched([program, ...args]: string[]): Promise<number> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { stdio: 'inherit' });
    const withdraw = onEarlyExit(() => child.kill());
    child.on('error', (error) => reject(new Refusal(`cannot run '${program}': ${causeOf(error)}`)));
    child.on('close', (code, signal) => {
      withdraw();
      resolve(signal ? 128 + constants.signals[signal] : code ?? 2);
    });
  });
}

async function checkCompile(command: string[], options: CheckOptions): Promise<number> {
  const project = projectOfCompile(command, process.cwd());
  if (project.units.length + project.errors.length === 0) return 0;
  const request = { ...requestFor(options), isPartOfBuild: true };
  const checked = await runRequest(checkerFor(options, request), project, request);
  protectInputs(project, checked, options);
  if (options.failOn === 'never') {
    // Only the build's own compiler may fail the build, so nothing here calls itself an error.
    for (const { file, message } of checked.report.errors) complain('warning', `not checked: ${message}`, file);
  }
  const quiet = options.failOn === 'never' ? { ...checked, report: { ...checked.report, errors: [] } } : checked;
  const report = { ...conclude(quiet, options), errors: checked.report.errors };
  const code = exitCode(report, options.failOn);
  // A clean unit adds nothing to the build's log.
  if (report.findings.length > 0 || code === 1 || options.format !== 'text' || options.output !== undefined) {
    await deliverReport(report, options);
  }
  return options.failOn === 'never' ? 0 : code;
}

export async function launch(command: string[], options: CheckOptions): Promise<number> {
  if (command.length === 0) throw new Refusal('name the compiler: ompcheck cc [OPTIONS --] COMPILER ARGS...');
  const code = await runUntouched(command);
  if (code !== 0) return code;
  try {
    return await checkCompile(command, options);
  } catch (error) {
    if (options.failOn !== 'never') throw error;
    complain('warning', `not checked: ${causeOf(error)}`);
    return 0;
  }
}
