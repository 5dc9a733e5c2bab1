// What findings call barriers, locks and constructs.
import type { Barrier, AcquireRelease, Worksharing } from '../../model/steps.js';

export function barrierName({ implicit }: Barrier): string {
  return implicit ? 'the barrier that ends this construct' : 'this barrier';
}

export function shareName({ construct, site }: Worksharing): string {
  return construct === 'for' && /\.f\w*$/i.test(site.position().file) ? 'do' : construct;
}

export function constructName({ what, worksharing }: AcquireRelease): string {
  return worksharing === undefined ? what : shareName(worksharing);
}

export function lockName(hold: AcquireRelease): string {
  const name = hold.name();
  if (hold.what !== 'critical') return `lock '${name}'`;
  return name === '' ? "the unnamed 'critical'" : `'critical(${name})'`;
}

export function lockVariable(hold: AcquireRelease): string {
  return hold.name() || hold.what;
}

export function times(count: number): string {
  return count === 1 ? 'once' : `${count} times`;
}
