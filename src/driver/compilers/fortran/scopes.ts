// Finds the scopes of Fortran statements and the names that each declares. It is lenient: the text is not
// preprocessed, and what it misreads only leaves an error of flang's in place.

import { outerOf, splitList, type Statement } from './statements.js';

export interface Scope {
  kind: 'file' | 'module' | 'procedure' | 'interface' | 'type';
  name: string;
  parent: Scope | undefined;
  /** Several where the arms of an #if each have one; none for a main program without a `program` statement. */
  headers: Statement[];
  /** Its own statements, without those of the scopes inside it. */
  statements: Statement[];
  declared: Set<string>;
  isPastContains: boolean;
}

export interface Declaration {
  /** The type and its attributes. */
  type: string;
  entities: string[];
}

const TYPE = '(?:integer|real|logical|complex|character|byte|double\\s*(?:precision|complex))';
const DECLARATION = new RegExp(
  `^(?:${TYPE}\\b\\s*(?:\\*\\s*\\d+|\\*?\\s*\\( *\\))?|(?:type|class|procedure)\\s*\\( *\\))(?=\\s*[,:a-z])`,
);
const ATTRIBUTE = new RegExp(
  '^(?:public|private|protected|save|dimension|allocatable|pointer|target|optional|value|volatile|asynchronous|' +
    'contiguous|external|intrinsic|import|enumerator|intent\\s*\\( *\\)|bind\\s*\\( *\\))\\s*(?:::|(?=[\\s/]))',
);
const OTHER_SPECIFICATION = new RegExp(
  '^(use|implicit|import|parameter|common|equivalence|namelist|data|format|entry|include|contains|sequence|save|' +
    'private|public|enum|end\\s*enum|(module\\s+)?procedure|generic|final)\\b',
);
const PROCEDURE = /^(?!end|call\b)[\w\s*()]*?\b(?:subroutine\s+(\w+)|function\s+(\w+)\s*\()/;
const END = /^end\s*(?:(?:subroutine|function|program|module|submodule|procedure|interface|type|block\s*data)\b.*)?$/;

/** The name with which an entity, an item of a list or a designator starts. */
export function nameOf(code: string): string {
  return /^[\w$]*/.exec(code)?.[0].toLowerCase() ?? '';
}

export function isAssignment(plain: string): boolean {
  return /^[\w$]+(\s*(%\s*[\w$]+|[([] *[)\]]))*\s*=/.test(outerOf(plain));
}

/** A type declaration, or a statement that gives an attribute to a list of names. */
export function declarationOf({ code, plain, isDirective }: Statement): Declaration | undefined {
  const outer = outerOf(plain);
  const start = isDirective || isAssignment(plain) ? null : (DECLARATION.exec(outer) ?? ATTRIBUTE.exec(outer));
  if (!start || PROCEDURE.test(outer)) return undefined;
  const end = outer.includes('::') ? outer.indexOf('::') : start[0].length;
  return { type: code.slice(0, end).trim(), entities: splitList(code.slice(end).replace(/^\s*(::|,)/, '')) };
}

export function givesType({ type }: Declaration): boolean {
  return DECLARATION.test(`${outerOf(type.toLowerCase())} a`);
}

export function isExecutable(statement: Statement, scope: Scope): boolean {
  const { plain, isDirective } = statement;
  if (isDirective || scope.kind !== 'procedure' || scope.headers.includes(statement)) return false;
  return isAssignment(plain) || !(END.test(plain) || OTHER_SPECIFICATION.test(plain) || declarationOf(statement));
}

function opening({ plain }: Statement, within: Scope): Pick<Scope, 'kind' | 'name'> | undefined {
  const outer = outerOf(plain);
  if (isAssignment(plain)) return undefined;
  const separate = within.kind === 'interface' ? null : /^module\s+procedure\s+(\w+)/.exec(outer);
  const procedure = PROCEDURE.exec(outer) ?? /^(?:program|block\s*data)\b\s*(\w*)/.exec(outer) ?? separate;
  if (procedure) return { kind: 'procedure', name: procedure[1] ?? procedure[2] };
  const patterns = {
    module: /^(?:module\s|submodule\s*\( *\))\s*(\w+)$/,
    interface: /^(?:abstract\s+)?interface\b\s*(\w*)/,
    type: /^type(?:\s*(?:,.*)?::|\s(?!\s*is\s*\())\s*(\w+)/,
  };
  for (const kind of ['module', 'interface', 'type'] as const) {
    const name = patterns[kind].exec(outer)?.[1];
    if (name !== undefined) return { kind, name };
  }
  return undefined;
}

function declaredBy(statement: Statement): string[] {
  const declaration = declarationOf(statement);
  // These are about names that a module or the compiler supplies.
  if (/^(public|private|import|intrinsic)/i.test(declaration?.type ?? '')) return [];
  if (declaration) return declaration.entities.map(nameOf);
  const outer = outerOf(statement.plain);
  return /^common\b/.test(outer)
    ? (outer
        .slice(6)
        .replace(/\/\s*\w*\s*\//g, ',')
        .match(/\w+/g) ?? [])
    : [];
}

function newScope(kind: Scope['kind'], name: string, parent?: Scope): Scope {
  return { kind, name, parent, headers: [], statements: [], declared: new Set(), isPastContains: false };
}

/** Statements outside any program unit, as in an included file, are in a procedure without a header. */
export function scopesOf(statements: Statement[]): Map<Statement, Scope> {
  const scopes = new Map<Statement, Scope>();
  let scope = newScope('file', '');
  for (const statement of statements) {
    const opened = statement.isDirective ? undefined : opening(statement, scope);
    if (opened) {
      const mayNest = opened.kind !== 'procedure' || scope.kind !== 'procedure' || scope.isPastContains;
      if (mayNest) scope = newScope(opened.kind, opened.name, scope);
      scope.headers.push(statement);
      const owner = scope.parent?.kind === 'interface' ? scope.parent.parent : scope.parent;
      owner?.declared.add(opened.name);
      const dummies = opened.kind === 'procedure' ? /\b(?:subroutine|function)\b(.*)/.exec(statement.plain) : null;
      for (const name of dummies?.[1].match(/\w+/g)?.slice(1) ?? []) scope.declared.add(name);
    } else {
      if (scope.kind === 'file' && !/^include\b/.test(statement.plain)) scope = newScope('procedure', '', scope);
      for (const name of declaredBy(statement)) scope.declared.add(name);
    }
    scope.statements.push(statement);
    scopes.set(statement, scope);
    if (statement.isDirective) continue;
    if (statement.plain === 'contains') scope.isPastContains = true;
    if (END.test(statement.plain) && !isAssignment(statement.plain)) scope = scope.parent ?? scope;
  }
  return scopes;
}

/** The scope and those around it, innermost first. */
export function enclosing(scope: Scope): Scope[] {
  return scope.parent ? [scope, ...enclosing(scope.parent)] : [scope];
}
