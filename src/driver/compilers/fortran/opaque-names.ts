// The names of a Fortran unit whose meaning rests on a module that flang cannot read: what the module supplies, and
// what is declared with its kinds, types and constants. Each is kept with the name of that module.

import { declarationOf, enclosing, isAssignment, nameOf, type Scope } from './scopes.js';
import { closing, outerOf, plainOf, splitList, type Statement } from './statements.js';

/** Quotes, operators such as `.and.`, and numbers match too, so that no name is found inside them. */
const TOKEN = /\.[a-z]+\.|(?:\d+(?:\.(?![a-z]{2,}\.)\d*)?|\.\d+)(?:[edq][-+]?\d+)?(?:_(\w+))?|(%\s*)?([a-z_][\w$]*)/g;

/** The names that the code refers to. A component is `%name`; the keyword of an argument is left out. */
export function namesIn(code: string): string[] {
  const plain = plainOf(code);
  return [...plain.matchAll(TOKEN)].flatMap(({ 0: token, 1: kind, 2: percent, 3: name, index }) => {
    if (kind) return [kind];
    if (!name || isKeyword(plain, index, index + token.length)) return [];
    return [percent ? `%${name}` : name];
  });
}

function isKeyword(plain: string, start: number, end: number): boolean {
  return /^\s*=(?![=>])/.test(plain.slice(end, end + 40)) && /[(,]$/.test(plain.slice(0, start).trimEnd());
}

/** The outermost variables, array elements, components and function references in the code. */
export function designatorsIn(code: string): string[] {
  const plain = plainOf(code);
  const designators: string[] = [];
  let end = 0;
  for (const { 0: token, 3: name, index } of plain.matchAll(TOKEN)) {
    if (index < end || !name) continue;
    end = index + token.length;
    if (isKeyword(plain, index, end) || /^(\s*::|['"])/.test(plain.slice(end))) continue;
    for (let part; (part = /^\s*(?:[([]|%\s*[\w$]+)/.exec(plain.slice(end))?.[0]); ) {
      end = /[([]$/.test(part) ? closing(plain, end + part.length - 1) + 1 : end + part.length;
    }
    designators.push(code.slice(index, end));
  }
  return designators;
}

/** The items of the bracket that opens first. */
export function itemsIn(code: string): string[] {
  const open = code.indexOf('(');
  return open < 0 ? [] : splitList(code.slice(open + 1, closing(plainOf(code), open)));
}

export interface Use {
  module: string;
  /** Up to and including the module's name. */
  start: string;
  isOnly: boolean;
  items: string[];
}

export function useOf({ code, plain, isDirective }: Statement): Use | undefined {
  const match = /^(use(?:\s*,\s*\w+\s*::|\s*::|\s)\s*(\w+))\s*(?:,\s*(only\s*:)?|$)/.exec(plain);
  if (!match || isDirective) return undefined;
  const items = splitList(code.slice(match[0].length)).filter(Boolean);
  return { module: match[2], start: code.slice(0, match[1].length), isOnly: !!match[3], items };
}

export class OpaqueNames {
  private readonly byScope = new Map<Scope, Map<string, string>>();
  private hasGrown = false;

  /** `everywhere` holds in each scope that does not declare the name itself. */
  constructor(readonly everywhere: Map<string, string>) {}

  moduleOf(name: string, scope: Scope): string | undefined {
    for (const outer of enclosing(scope)) {
      const module = this.byScope.get(outer)?.get(name);
      if (module) return module;
      if (outer.kind !== 'type' && outer.kind !== 'file' && outer.declared.has(name)) return undefined;
    }
    return this.everywhere.get(name);
  }

  /** The module that some name in the code rests on. */
  moduleIn(code: string, scope: Scope): string | undefined {
    for (const name of namesIn(code)) {
      const module = this.moduleOf(name, scope);
      if (module) return module;
    }
    return undefined;
  }

  /** `name` as `scope` sees it. What a module or an included file declares is also seen elsewhere. */
  add(name: string, scope: Scope, module: string, isOwn = false): void {
    if (name === '' || this.moduleOf(name, scope)) return;
    this.hasGrown = true;
    const owner = isOwn ? scope : enclosing(scope).find(({ kind, declared }) => kind !== 'type' && declared.has(name));
    if (owner) this.byScope.set(owner, (this.byScope.get(owner) ?? new Map()).set(name, module));
    if (owner?.kind !== 'procedure' || owner.headers.length === 0) this.everywhere.set(name, module);
  }

  /** Follows declarations until nothing more becomes opaque. `refused` are those that flang has objected to. */
  propagate(scopes: Map<Statement, Scope>, refused: Map<Statement, string>): void {
    do {
      this.hasGrown = false;
      for (const [statement, scope] of scopes) {
        if (!statement.isDirective) this.follow(statement, scope, refused.get(statement));
      }
    } while (this.hasGrown);
  }

  private follow(statement: Statement, scope: Scope, refusal: string | undefined): void {
    const { code, plain } = statement;
    const addAll = (items: string[], shared?: string, isOwn = false): void => {
      for (const item of items) {
        const module = shared ?? refusal ?? this.moduleIn(item, scope);
        if (module) this.add((scope.kind === 'type' ? '%' : '') + nameOf(item), scope, module, isOwn);
      }
    };
    const outer = outerOf(plain);
    const declaration = declarationOf(statement);
    if (scope.headers.includes(statement)) {
      // The type of a function's result, or the parent of a derived type.
      const module = this.moduleIn(/^(.*)(?:\bfunction\b|::)/.exec(plain)?.[1] ?? '', scope);
      const result = /\bresult\s*\(\s*(\w+)/.exec(plain)?.[1];
      if (module && result) this.add(result, scope, module, true);
      const cause = module ?? (scope.kind === 'interface' ? refusal : this.moduleOf(result ?? scope.name, scope));
      if (cause && scope.parent && scope.kind !== 'module') this.add(scope.name, scope.parent, cause);
    } else if (declaration) {
      if (/^(public|private|import)/.test(plain)) return;
      const inKind = this.moduleIn(declaration.type.replace(/^\w+|,\s*\w+/g, ''), scope);
      const items = scope.kind === 'type' ? declaration.entities.filter((item) => {
        return inKind ?? refusal ?? this.moduleIn(item.slice(nameOf(item).length), scope);
      }) : declaration.entities;
      addAll(items, inKind);
    } else if (isAssignment(plain)) {
      // Nothing is known of what a pointer points to afterwards.
      const module = outer.includes('=>') ? (refusal ?? this.moduleIn(code, scope)) : undefined;
      if (module) this.add(lastNameOf(splitList(code, '=>')[0]), scope, module);
    } else if (/^parameter\b/.test(plain)) {
      addAll(itemsIn(code));
    } else if (/^(\w+\s*:\s*)?(associate|select\s*(type|rank))\b/.test(plain)) {
      const items = itemsIn(code);
      addAll(items.filter((item) => item.includes('=>')), refusal ?? this.moduleIn(items.join(), scope), true);
    } else if (/^(common|equivalence|namelist|data)\b/.test(plain)) {
      // These share storage, or get their values together.
      const list = code.replace(/^\w+/, '');
      const module = refusal ?? this.moduleIn(list, scope);
      const variables = plain.startsWith('namelist') ? /\w+/.exec(list) : designatorsIn(list.replace(/\/.*?\//g, ','));
      if (module) addAll(variables ?? [], module);
    } else if (scope.kind === 'type' && refusal) {
      addAll(splitList(code.replace(/^.*::|^\w+/, '')));
    } else {
      addAll(useOf(statement)?.items.filter((item) => item.includes('=>') && !refusal) ?? [], undefined, true);
    }
  }
}

/** The variable or the component that a designator ends in. */
export function lastNameOf(designator: string): string {
  const parts = splitList(designator, '%');
  return (parts.length > 1 ? '%' : '') + nameOf(parts[parts.length - 1]);
}
