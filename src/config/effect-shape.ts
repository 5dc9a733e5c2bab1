// The shape of a user's row for the table of library effects.

import type { LibraryEffect, Size, Span } from '../library/effect.js';
import { count, flag, listOf, object, objectOr, oneOf, optional, text, type Shape } from './shape.js';

type Part<Key extends keyof LibraryEffect> = NonNullable<LibraryEffect[Key]>;

const access = oneOf('read', 'write');
const size = objectOr(object<Exclude<Size, number>>({ args: listOf(count), times: optional(count) }), count);
const spans = listOf(object<Span>({ arg: count, size: optional(size), deep: optional(flag) }));
const lock: Shape<number | string> = (value, path) => (typeof value === 'string' ? value : count(value, path));
const returnedArgument: Shape<{ arg: number } | { into: number }> = (value, path) =>
  (Object.hasOwn(value as object, 'into') ? object<{ into: number }>({ into: count })
    : object<{ arg: number }>({ arg: count }))(value, path);

export const effectShape = object<LibraryEffect>({
  reads: optional(spans),
  writes: optional(spans),
  rest: optional(object<Part<'rest'>>({ from: count, access })),
  copies: optional(object<Part<'copies'>>({ to: count, from: count, size })),
  fills: optional(object<Part<'fills'>>({ to: count, value: count, size })),
  allocates: optional(object<Part<'allocates'>>({
    size: optional(size), zeroed: optional(flag), into: optional(count), keeps: optional(count),
  })),
  frees: optional(count),
  stores: optional(listOf(object<Part<'stores'>[number]>({ at: count, into: listOf(count) }))),
  returns: optional(objectOr(returnedArgument, oneOf('pure', 'input', 'static', 'thread-local'))),
  state: optional(object<Part<'state'>>({ name: text, access })),
  locks: optional(lock),
  unlocks: optional(lock),
  tries: optional(object<Part<'tries'>>({ success: oneOf('zero', 'nonzero') })),
  handle: optional(object<Part<'handle'>>({ arg: count, use: oneOf('uses', 'transfers', 'seeks', 'changes') })),
  nullable: optional(flag),
  sets: optional(listOf(text)),
  throws: optional(flag),
  exits: optional(flag),
  calls: optional(listOf(count)),
});
