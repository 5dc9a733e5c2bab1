// The shape of the table's rows, and short ways to write the commonest effects.
import type { HandleUse, LibraryEffect, Size, Span } from './effect.js';

/** Names separated by white space, or a pattern. Names win over patterns, and earlier patterns over later ones. */
export type Row = [functions: string | RegExp, effect: LibraryEffect];

/** A bare number is an argument that points to a string, or to an extent that the call does not show. */
function spans(parts: (number | Span)[]): Span[] {
  return parts.map((part) => (typeof part === 'number' ? { arg: part } : part));
}

export function reads(...parts: (number | Span)[]): LibraryEffect {
  return { reads: spans(parts) };
}

export function writes(...parts: (number | Span)[]): LibraryEffect {
  return { writes: spans(parts) };
}

export function bytes(arg: number, size: Size): Span {
  return { arg, size };
}

export function deep(arg: number): Span {
  return { arg, deep: true };
}

/** The product of these arguments. */
export function count(...args: number[]): Size {
  return { args };
}

export function readsRest(from: number): LibraryEffect {
  return { rest: { from, access: 'read' } };
}

export function writesRest(from: number): LibraryEffect {
  return { rest: { from, access: 'write' } };
}

export function changes(name: string): LibraryEffect {
  return { state: { name, access: 'write' } };
}

export function consults(name: string): LibraryEffect {
  return { state: { name, access: 'read' } };
}

export function handle(arg: number, use: HandleUse): LibraryEffect {
  return { handle: { arg, use } };
}

export const pure: LibraryEffect = { returns: 'pure' };
export const input: LibraryEffect = { returns: 'input' };
export const returnsFirst: LibraryEffect = { returns: { arg: 0 } };
