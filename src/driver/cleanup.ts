// Runs clean-up actions when the process ends early, by a signal or by `process.exit`.

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const actions = new Set<() => void>();

function listen(method: 'on' | 'off'): void {
  process[method]('exit', runActions);
  for (const signal of SIGNALS) process[method](signal, onSignal);
}

function runActions(): void {
  // Newest first: a compiler is stopped before the folder that it writes to is removed.
  for (const action of [...actions].reverse()) action();
  actions.clear();
  listen('off');
}

function onSignal(signal: NodeJS.Signals): void {
  runActions();
  // Dying by the signal, not by an exit code, is what makes a shell loop or make stop too.
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

/**
 * Returns the function that withdraws the action. Signals are handled only while some action is registered, because a
 * handler cannot run while the analysis has the thread.
 */
export function onEarlyExit(action: () => void): () => void {
  if (actions.size === 0) listen('on');
  actions.add(action);
  return () => {
    if (actions.delete(action) && actions.size === 0) listen('off');
  };
}
