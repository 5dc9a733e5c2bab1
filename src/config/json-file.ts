// Reads a JSON file of a given shape. Comments and trailing commas are allowed, and errors name line and column.

import type { ValueNode } from '@humanwhocodes/momoa';
import { ShapeError, type JsonPath, type Shape } from './shape.js';
import { decodeText, InputError, readBytes } from './text.js';

interface Place {
  line: number;
  column: number;
}

/** The parser that knows places is loaded only for a file that is not plain, correct JSON. */
async function parseWithPlaces(file: string, text: string): Promise<{ tree: ValueNode; value: unknown }> {
  const { parse, evaluate } = await import('@humanwhocodes/momoa');
  try {
    const tree = parse(text, { mode: 'jsonc', allowTrailingCommas: true }).body;
    return { tree, value: evaluate(tree) };
  } catch (error) {
    if (error instanceof RangeError) throw new InputError(`${file}: not valid JSON: nested too deeply`);
    const { line = 1, column = 1, message } = error as Error & Partial<Place>;
    throw new InputError(`${file}:${line}:${column}: not valid JSON: ${message.replace(/\.? \(\d+:\d+\)$/, '')}`);
  }
}

/** The place of the deepest part of `path` that exists. */
function placeOf(node: ValueNode, [step, ...rest]: JsonPath, place: Place = node.loc.start): Place {
  const child = node.type === 'Array' && typeof step === 'number' ? node.elements[step]
    : node.type === 'Object' ? node.members.findLast(({ name }) => name.type === 'String' && name.value === step)
      : undefined;
  return child ? placeOf(child.value, rest, child.loc.start) : place;
}

function describe(path: JsonPath): string {
  const steps = path.map((step, index) => (typeof step === 'number' ? `[${step}]` : index > 0 ? `.${step}` : step));
  return path.length === 0 ? 'the content' : `'${steps.join('')}'`;
}

export async function readJsonFile<T>(file: string, shape: Shape<T>): Promise<T> {
  const text = decodeText(readBytes(file)).replace(/\r\n?/g, '\n');
  if (text.trim() === '') throw new InputError(`${file}: the file is empty`);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    ({ value } = await parseWithPlaces(file, text));
  }
  try {
    return shape(value, []);
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    const { line, column } = placeOf((await parseWithPlaces(file, text)).tree, error.path);
    throw new InputError(`${file}:${line}:${column}: ${describe(error.path)} ${error.message}`);
  }
}
