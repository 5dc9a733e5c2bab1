// What findings call barriers, locks and constructs.
import type { Barrier, Hold, Share } from '../../model/steps.js';

export function barrierName({ implicit }: Barrier): string {
  return implicit ? 'the barrier that ends this construct' : 'this barrier';
}

export function shareName({ construct, site }: Share): string {
  return construct === 'for' && /\.f\w*$/i.test(site.position().file) ? 'do' : construct;
}

export function constructName({ what, share }: Hold): string {
  return share === undefined ? what : shareName(share);
}

export function lockName(hold: Hold): string {
  const name = hold.name();
  if (hold.what !== 'critical') return `lock '${name}'`;
  return name === '' ? "the unnamed 'critical'" : `'critical(${name})'`;
}

export function lockVariable(hold: Hold): string {
  return hold.name() || hold.what;
}

export function times(count: number): string {
  return count === 1 ? 'once' : `${count} times`;
}
