// `ompcheck score`: checks each kernel of a folder with the default settings, and prints how well that went.

import { availableParallelism } from 'node:os';
import { loadProject } from '../driver/builds/project.js';
import { Checker } from '../driver/checker.js';
import { ENGINES, rulesFor } from '../driver/request.js';
import type { Engine } from '../model/options.js';
import { type CheckKernel, renderScore, scoreFolder } from '../score/index.js';
import type { CompilerOptions } from './options.js';
import { deliver, showProgress } from './output.js';
import { protect } from './protect.js';

interface ScoreOptions extends CompilerOptions {
  format: 'text' | 'json';
  output?: string;
  engine: Engine | 'all';
  explore?: boolean;
  threads?: number;
  only?: string[];
}

export async function score(folder: string, flags: string[], options: ScoreOptions): Promise<number> {
  const { explore, threads, only, jobs = availableParallelism() } = options;
  protect(options.output, () => only?.map((pattern) => /^@(.*)/.exec(pattern)?.[1]) ?? []);
  const checker = new Checker(options);
  const checkKernel: CheckKernel = ({ files, includeFolders }, engine) => {
    const allFlags = [...includeFolders.map((included) => `-I${included}`), ...flags];
    // Neither a config file nor a comment has a say here.
    return checker.check(loadProject({ files, flags: allFlags, directory: process.cwd() }), ({ systemFolders }) => ({
      options: { engine, rules: rulesFor({}), assertions: [], functions: {}, systemFolders, graphs: false },
      exploration: explore ? { alone: false, threads } : undefined,
    }));
  };
  const result = await scoreFolder(folder, checkKernel, {
    engines: options.engine === 'all' ? ENGINES : [options.engine],
    jobs,
    explore,
    only,
    onProgress: (done, total) => showProgress(`[${done}/${total}] kernels checked`),
  });
  deliver(renderScore(result, options.format), options.output);
  // Some kernels that the compiler rejects are part of the score; all of them is a fault of the set-up.
  return result.engines[0].kernels.every(({ answer }) => answer === 'error') ? 2 : 0;
}
