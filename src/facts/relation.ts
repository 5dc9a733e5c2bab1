// Relations between a program's numbers, as assertions state them: `nx >= 1`, `used <= ld`, `bin[] < bins`.
import { accessPath, type AccessPath } from './path.js';

export interface Quantity {
  of: AccessPath;
  /** It stands for every entry of an array. */
  isEach: boolean;
}

/** A sum of products. */
export type Side = readonly { factor: number; quantities: readonly Quantity[] }[];

export type Sign = '<' | '<=' | '==' | '>=' | '>';

/** A chain of comparisons, with one sign between each two sides. */
export interface Relation {
  kind: 'relation';
  sides: readonly Side[];
  signs: readonly Sign[];
}

const NAME = String.raw`[A-Za-z_]\w*(?:\(\))?(?:(?:\.|->|%|::)[A-Za-z_]\w*(?:\(\))?)*`,
  EACH = /\[\]$|\(:\)$/,
  FACTOR = String.raw`(?:\d{1,15}|${NAME}(?:\[\]|\(:\))?)`,
  SIDE = String.raw`-?${FACTOR}(?:\s*[-+*]\s*${FACTOR})*`,
  SIGN = String.raw`\s*(<=|>=|==|<|(?<!-)>)\s*`;
/** A relation at the start of a text. It must not end in the middle of a formula. */
const RELATION = new RegExp(String.raw`^${SIDE}(?:${SIGN}${SIDE}){1,2}(?![\w.[(]|\s*(?:[<>=+%]|[*/]\s*[\w(]))`);

export function numberSide(factor: number): Side {
  return [{ factor, quantities: [] }];
}

export function quantitySide(of: AccessPath, isEach = false): Side {
  return [{ factor: 1, quantities: [{ of, isEach }] }];
}

export function quantitiesOf({ sides }: Relation): Quantity[] {
  const all = sides.flat().flatMap(({ quantities }) => quantities);
  return [...new Map(all.map((quantity) => [spellQuantity(quantity), quantity])).values()];
}

/** `bin[] < bins` says that the entries are subscripts, and so that none is negative. */
function boundsSubscripts(side: Side, sign: Sign): boolean {
  return sign === '<' && side.length === 1 && side[0].factor === 1 && side[0].quantities.some(({ isEach }) => isEach);
}

export function relationOf(sides: readonly Side[], signs: readonly Sign[]): Relation {
  return sides.length === 2 && boundsSubscripts(sides[0], signs[0])
    ? { kind: 'relation', sides: [numberSide(0), ...sides], signs: ['<=', ...signs] }
    : { kind: 'relation', sides, signs };
}

function parseSide(text: string): Side {
  return text.split(/(?=\+|-(?!>))/).map((product) => {
    const factors = product.replace(/^[-+]/, '').split('*'),
      numbers = factors.filter((factor) => /^\d/.test(factor));
    return {
      factor: numbers.reduce((all, one) => all * Number(one), product.startsWith('-') ? -1 : 1),
      quantities: factors
        .filter((factor) => !numbers.includes(factor))
        .map((name) => ({ of: accessPath(name.replace(EACH, '')), isEach: EACH.test(name) })),
    };
  });
}

/** The part at the start of the text that is a relation. */
export function relationIn(text: string): string | undefined {
  return RELATION.exec(text)?.[0];
}

/** Takes what `relationIn` gives. */
export function parseRelation(text: string): Relation {
  const parts = text.replace(/\s/g, '').split(new RegExp(SIGN));
  return relationOf(
    parts.filter((_, index) => index % 2 === 0).map(parseSide),
    parts.filter((_, index) => index % 2 === 1) as Sign[],
  );
}

function spellQuantity({ of, isEach }: Quantity): string {
  return of.text + (isEach ? '[]' : '');
}

function spellSide(side: Side): string {
  const products = side.map(({ factor, quantities }, index) => {
    const size = Math.abs(factor),
      factors = [...(size === 1 && quantities.length > 0 ? [] : [size]), ...quantities.map(spellQuantity)];
    return (index === 0 ? (factor < 0 ? '-' : '') : factor < 0 ? ' - ' : ' + ') + factors.join(' * ');
  });
  return products.join('');
}

/** With `inFull`, the lower bound of subscripts is written out. */
export function spellRelation({ sides, signs }: Relation, inFull: boolean): string {
  const words = sides.flatMap((side, index) => [spellSide(side), ...signs.slice(index, index + 1)]),
    isImplied = sides.length === 3 && words[0] === '0' && signs[0] === '<=' && boundsSubscripts(sides[1], signs[1]);
  return words.slice(isImplied && !inFull ? 2 : 0).join(' ');
}

export function isMet(sign: Sign, left: number, right: number): boolean {
  return left === right ? sign.endsWith('=') : sign.startsWith(left < right ? '<' : '>');
}
