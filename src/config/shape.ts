// Checks that parsed JSON has the expected shape, and says where it does not.

export type JsonPath = (string | number)[];

export class ShapeError extends Error {
  constructor(readonly path: JsonPath, message: string) {
    super(message);
  }
}

/** Returns the value, typed, or throws a `ShapeError`. */
export type Shape<T> = (value: unknown, path: JsonPath) => T;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function mismatch(expected: string, value: unknown, path: JsonPath): ShapeError {
  if (value === undefined) return new ShapeError(path, `is missing; it must be ${expected}`);
  const found = Array.isArray(value) ? 'a list' : isObject(value) ? 'an object' : JSON.stringify(value).slice(0, 60);
  return new ShapeError(path, `must be ${expected}, not ${found}`);
}

function simple<T>(expected: string, test: (value: unknown) => boolean): Shape<T> {
  return (value, path) => {
    if (!test(value)) throw mismatch(expected, value, path);
    return value as T;
  };
}

export const text = simple<string>('a string', (value) => typeof value === 'string');
export const flag = simple<boolean>('true or false', (value) => typeof value === 'boolean');
export const number = simple<number>('a number', Number.isFinite);
export const count = simple<number>('a whole number from 0', (value) => Number.isSafeInteger(value) && +value! >= 0);

export function oneOf<const T extends string | number>(...choices: readonly T[]): Shape<T> {
  return simple(choices.map((choice) => JSON.stringify(choice)).join(' or '), (value) => choices.includes(value as T));
}

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value, path) => (value === undefined ? undefined : shape(value, path));
}

/** Objects go to the first shape, so that a fault inside one is reported as such. */
export function objectOr<A, B>(ofObject: Shape<A>, otherwise: Shape<B>): Shape<A | B> {
  return (value, path) => (isObject(value) ? ofObject(value, path) : otherwise(value, path));
}

export function listOf<T>(item: Shape<T>): Shape<T[]> {
  return (value, path) => {
    if (!Array.isArray(value)) throw mismatch('a list', value, path);
    return value.map((element, index) => item(element, [...path, index]));
  };
}

export function tableOf<T>(item: Shape<T>): Shape<Record<string, T>> {
  return (value, path) => {
    if (!isObject(value)) throw mismatch('an object', value, path);
    return Object.fromEntries(Object.entries(value).map(([key, element]) => [key, item(element, [...path, key])]));
  };
}

type Fields<T> = { [Key in keyof T]: Shape<T[Key]> };

/** Keeps fields that it does not know, and their order: a later release may add some to a stored format. */
export function openObject<T>(fields: Partial<Fields<T>>): Shape<T> {
  return (value, path) => {
    if (!isObject(value)) throw mismatch('an object', value, path);
    const result = { ...value };
    for (const [key, shape] of Object.entries(fields) as [string, Shape<unknown>][]) {
      const checked = shape(value[key], [...path, key]);
      if (checked !== undefined) result[key] = checked;
    }
    return result as T;
  };
}

/** For what people write by hand, where an unknown field is a misspelt one. */
export function object<T>(fields: Fields<T>): Shape<T> {
  return (value, path) => {
    const stranger = isObject(value) ? Object.keys(value).find((key) => !Object.hasOwn(fields, key)) : undefined;
    if (stranger === undefined) return openObject<T>(fields)(value, path);
    throw new ShapeError([...path, stranger], `is not a known field; these are: ${Object.keys(fields).join(', ')}`);
  };
}

/** The version comes first: other complaints about a file from a later release would mislead. */
export function versioned<T>(version: number, shape: Shape<T>): Shape<T> {
  return (value, path) => {
    if (isObject(value) && typeof value.version === 'number' && value.version > version) {
      throw new ShapeError(['version'], `is ${value.version}, but this ompcheck reads version ${version}; upgrade it`);
    }
    openObject<{ version: number }>({ version: oneOf(version) })(value, path);
    return shape(value, path);
  };
}
