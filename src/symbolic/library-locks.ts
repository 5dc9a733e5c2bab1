// The locks of libraries: mutexes, reader locks and the functions that a config file names.
import type { LibraryEffect } from '../library/effect.js';
import { isTrue } from '../terms/compare.js';
import { TRUE, not } from '../terms/condition.js';
import { ONE, ZERO, isConstant, shift, type Term } from '../terms/term.js';
import { observe, peek, poke } from './accesses.js';
import type { Base } from './bases.js';
import type { CallPoint, LockMode } from './hooks.js';
import type { Machine } from './machine.js';

/** Where a `std::unique_lock` says whether it holds its mutex, after the pointer to that. */
const OWNS = 8;

/** Where glibc keeps a mutex's type, which is 0 for a plain one. */
const KIND = 16;

/** A pthread mutex is recursive if an attribute or its initialiser says so, which code out of sight may see to. */
function mayBeRecursive(machine: Machine, mutex: Term): boolean {
  const { environment, bases, escaped } = machine,
    kind = peek(machine, shift(mutex, KIND), 4);
  const isPlain = (base: Base): boolean =>
    !escaped.has(base) &&
    (base.symbol?.kind === 'variable' ? base.symbol.initializer?.kind === 'zero' : base.kind !== 'pointer');
  return (
    environment.external('pthread_mutexattr_settype') !== undefined ||
    (isConstant(kind) && kind !== ZERO) ||
    !bases.pointedToBy(mutex).every(isPlain)
  );
}

function modeOf(machine: Machine, { lockMode }: LibraryEffect, address: Term): LockMode {
  if (lockMode !== 'by-attribute') return lockMode ?? 'recursive';
  return mayBeRecursive(machine, address) ? 'recursive' : 'plain';
}

/** `std::lock` waits for one mutex at a time and only tries the others, so they form no cycle among themselves. */
function lockAll(machine: Machine, at: CallPoint, effect: LibraryEffect, args: readonly Term[]): void {
  const isGuard = effect.locksAll === 'guards';
  args.forEach((argument, index) => {
    const address = isGuard ? peek(machine, argument, 8, true) : argument,
      through = at.instruction.args[index];
    const succeeds = index === 0 ? undefined : TRUE;
    machine.hooks.lock(at, address, { takes: true, succeeds, through, mode: modeOf(machine, effect, address) });
    if (!isGuard) return;
    observe(machine, at, shift(argument, OWNS), ONE, true, { through });
    poke(machine, at, shift(argument, OWNS), 1, ONE);
  });
}

/** Returns the call's result, if the row is that of a lock. */
export function applyLocking(
  machine: Machine,
  at: CallPoint,
  effect: LibraryEffect,
  args: readonly Term[],
): Term | undefined {
  const { locks, unlocks, tries, locksAll } = effect,
    which = locks ?? unlocks;
  if (locksAll !== undefined) lockAll(machine, at, effect, args);
  if (which === undefined) return undefined;
  const address = typeof which === 'string' ? machine.permanent(`lock ${which}`, false) : (args[which] ?? ZERO),
    status = tries === undefined ? ZERO : machine.fresh(at, 'status', 'schedule', undefined, 0, 1);
  machine.hooks.lock(at, address, {
    takes: locks !== undefined,
    succeeds: tries && (tries.success === 'zero' ? not(isTrue(status)) : isTrue(status)),
    through: typeof which === 'string' ? which : at.instruction.args[which],
    mode: modeOf(machine, effect, address),
  });
  return status;
}
