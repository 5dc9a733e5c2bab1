// Replaces the statements that mention an opaque name by calls to procedures that have no source:
//
//   status = nf90_get_var(file, id, field)   ->   call ompcheck_absent_netcdf_call(<state>, status, file, id, field)
//
// The analysis takes such a call to change whatever it is handed. <state> is a shared variable, so that a region
// which reaches the call is unknown, and the procedure's name tells the report which module is the reason.

import { designatorsIn, itemsIn, type OpaqueNames, useOf } from './opaque-names.js';
import { declarationOf, enclosing, givesType, isAssignment, isExecutable, nameOf, type Scope } from './scopes.js';
import { closing, outerOf, plainOf, splitList, type Statement } from './statements.js';

const PREFIX = 'ompcheck_absent_';

export const standInModule = (module: string): string => PREFIX + module;

export function standInSource(module: string): string {
  const name = standInModule(module);
  const members = [
    `integer :: ${name}_state`,
    `integer, external :: ${name}_number`,
    `logical, external :: ${name}_truth`,
  ];
  return [`module ${name}`, ...members, 'end module\n'].join('\n');
}

/** The module whose stand-in has this procedure. */
export function absentModuleOf(callee: string): string | undefined {
  return new RegExp(`${PREFIX}(\\w+)_(?:call|number|truth)`).exec(callee)?.[1].replaceAll('_or_', "' or '");
}

export interface Knowledge {
  names: OpaqueNames;
  /** The modules whose `use` statements go. */
  absent: ReadonlySet<string>;
  /** Statements that flang has objected to, though they mention no opaque name. */
  refused: Map<Statement, string>;
  /** Whether flang can be expected to take this as an argument of the statement's stand-in. */
  mayPass(designator: string, statement: Statement): boolean;
  /** Whether the name is that of a variable or a procedure of the program, and so not of an intrinsic. */
  isDeclared(name: string): boolean;
}

const LOOP = /^(\w+\s*:\s*)?do\b/;
const OPENS = /^(?:\w+\s*:\s*)?(select\s*(?:case|type|rank)|where|forall|do(?:\s*,?\s*concurrent)?)\b(?:\s*\( *\)$)?/;
const PART = /^(case|type\s*is|class\s*(is|default)|rank|else\s*where)\b/;
const LIST_CLAUSE = /private|shared|reduction|copyin|map|linear|flush|aligned/;

/** A construct whose statements change together. */
interface Construct {
  keyword: string;
  /** With the one that opens it. Those of a `select` are its cases. */
  members: Statement[];
}

export class StandIns {
  readonly edits = new Map<Statement, string>();
  /** The modules that have a stand-in. */
  readonly modules = new Set<string>();

  constructor(
    private readonly scopes: Map<Statement, Scope>,
    private readonly knowledge: Knowledge,
  ) {
    const constructs = this.findConstructs();
    for (const [statement, scope] of scopes) {
      const module = this.moduleOf(statement);
      if (statement.isDirective) this.edits.set(statement, this.directive(statement.code, scope));
      else if (!isExecutable(statement, scope)) this.edits.set(statement, this.specification(statement, scope));
      else if (module) this.edits.set(statement, this.action(statement.code, statement, module));
    }
    for (const construct of constructs) this.replaceConstruct(construct);
    this.replaceWorkshares();
    this.markRegions();
  }

  private scopeOf(statement: Statement): Scope {
    return this.scopes.get(statement) as Scope;
  }

  private moduleOf(statement: Statement): string | undefined {
    const { names, refused } = this.knowledge;
    return refused.get(statement) ?? names.moduleIn(operandsOf(statement.code), this.scopeOf(statement));
  }

  /** What the code may read or write, as far as it can be named without an opaque name. */
  private argumentsIn(code: string, statement: Statement): string[] {
    const { names, mayPass, isDeclared, refused } = this.knowledge;
    const isClear = (text: string): boolean => !names.moduleIn(text, this.scopeOf(statement));
    return designatorsIn(code).flatMap((designator) => {
      const name = nameOf(designator);
      const isWhole = isClear(designator) && !(refused.has(statement) && designator.includes('('));
      if (isWhole && mayPass(designator, statement)) return [designator];
      const [first] = designator.split(/[(%[]/);
      const head = isClear(first) && isDeclared(name) && mayPass(first, statement) ? [first] : [];
      const rest = designator.slice(first.length).replace(/%\s*[\w$]+/g, ',');
      return [...head, ...this.argumentsIn(rest, statement)];
    });
  }

  private standIn(kind: 'call' | 'number' | 'truth', code: string, statement: Statement, module: string): string {
    this.modules.add(module);
    for (const header of this.scopeOf(statement).headers) this.edits.set(header, impure(this.codeOf(header)));
    const list = [`${PREFIX}${module}_state`, ...new Set(this.argumentsIn(code, statement))];
    return `${kind === 'call' ? 'call ' : ''}${PREFIX}${module}_${kind}(${list.join(', ')})`;
  }

  private codeOf(statement: Statement): string {
    return this.edits.get(statement) ?? statement.code;
  }

  /** `code` is the statement, or the action of its `if`. */
  private action(code: string, statement: Statement, module: string): string {
    const { names, refused } = this.knowledge;
    const isOpaque = (text: string): boolean =>
      refused.has(statement) || !!names.moduleIn(text, this.scopeOf(statement));
    const standIn = (kind: 'call' | 'number' | 'truth', text: string): string =>
      this.standIn(kind, text, statement, module);
    const plain = plainOf(code);
    if (isAssignment(plain)) return standIn('call', code);
    const test = /^(?:\w+\s*:\s*)?(?:(?:else\s*)?if|do\s*\d*\s*,?\s*while)\s*\(/.exec(plain)?.[0];
    if (test) {
      const end = closing(plain, test.length - 1);
      const [condition, rest] = [code.slice(test.length, end), code.slice(end + 1).trim()];
      if (/^\d/.test(rest)) return `goto (${rest}) ${standIn('number', condition)}`;
      const stays = /^(then\b.*|exit\b.*|cycle\b.*|return|go\s*to\s*\d+|)$/i.test(rest) || !isOpaque(operandsOf(rest));
      const tested = isOpaque(condition) ? standIn('truth', condition) : condition;
      return `${code.slice(0, test.length)}${tested}) ${stays ? rest : this.action(rest, statement, module)}`;
    }
    const loop = /^(?:\w+\s*:\s*)?do\s*\d*\s*,?\s*[\w$]+\s*=/.exec(plain)?.[0];
    if (loop) {
      const bounds = splitList(code.slice(loop.length)).map((bound) =>
        isOpaque(bound) ? standIn('number', bound) : bound,
      );
      return code.slice(0, loop.length) + bounds.join(', ');
    }
    const associate = /^(\w+\s*:\s*)?associate\b/.exec(plain)?.[0];
    if (associate) return `${associate} (${PREFIX}name => ${standIn('number', operandsOf(code))})`;
    const items = /^allocate\b/.test(plain) && !refused.has(statement) ? itemsIn(code) : [];
    // An array that is left unallocated would have no accesses to check, so only its bounds are replaced.
    const kept = items
      .filter((item) => !isOpaque(item.replace(/\([^%]*\)$/, '')))
      .map((item) => {
        if (!isOpaque(item)) return item;
        const open = outerOf(plainOf(item)).lastIndexOf('(');
        const bound = (text: string): string => (isOpaque(text) ? standIn('number', text) : text);
        const bounds = itemsIn(item.slice(open)).map((range) => splitList(range, ':').map(bound).join(':'));
        return `${item.slice(0, open)}(${bounds.join(', ')})`;
      });
    if (kept.some((item) => !isAssignment(plainOf(item)))) return `allocate(${kept.join(', ')})`;
    const jumps = Array.from(
      plain.matchAll(/\b(?:err|end|eor)\s*=\s*(\d+)|[(,]\s*\*(\d+)/g),
      (jump) => jump[1] ?? jump[2],
    );
    if (/^go\s*to\s*\(/.test(plain)) jumps.push(...itemsIn(code));
    const operands = operandsOf(code);
    return jumps.length > 0 ? `goto (${jumps.join()}) ${standIn('number', operands)}` : standIn('call', operands);
  }

  private specification(statement: Statement, scope: Scope): string {
    const { names, absent, refused } = this.knowledge;
    const { code, plain } = statement;
    const isClear = (item: string): boolean => !names.moduleIn(item, scope);
    const use = useOf(statement);
    if (use) {
      const items = use.items.filter((item) => isClear(item) && !(refused.has(statement) && item.includes('(')));
      if (absent.has(use.module)) return '';
      if (items.length === use.items.length) return code;
      return use.isOnly ? `${use.start}, only: ${items.join(', ')}` : [use.start, ...items].join(', ');
    }
    if (scope.kind === 'interface' && scope.headers.some((header) => refused.has(header))) {
      // Its specific procedures can no longer be told apart, so it gives up its generic name.
      return /^(end\s*)?interface/.exec(plain)?.[0] ?? '';
    }
    if (scope.headers.includes(statement)) {
      const type = /\b(?:(?:integer|real|logical|complex|character|type|class)\s*\*?|extends)\s*\( *\)/.exec(
        outerOf(plain),
      );
      const end = (type?.index ?? 0) + (type?.[0].length ?? 0);
      if (!type || isClear(code.slice(type.index, end))) return code;
      if (scope.kind === 'type') return `type :: ${scope.name}`;
      return `${code.slice(0, type.index)}integer ${code.slice(end)}`;
    }
    const declaration = declarationOf(statement);
    if (declaration) {
      const { type, entities } = declaration;
      const isKept = (entity: string): boolean => isClear((scope.kind === 'type' ? '%' : '') + nameOf(entity));
      const [kept, lost] = [entities.filter(isKept), entities.filter((entity) => !isKept(entity)).map(nameOf)];
      if (lost.length === 0) return refused.has(statement) ? '' : code;
      // They stay declared, for the sake of argument lists and loops.
      const optional = /\boptional\b/i.test(type) ? ', optional' : '';
      return [
        ...(kept.length > 0 ? [`${type} :: ${kept.join(', ')}`] : []),
        ...(givesType(declaration) && !scope.isPastContains ? [`integer${optional} :: ${lost.join(', ')}`] : []),
      ].join('; ');
    }
    if (/^(end|contains|format|include|entry)/.test(plain) || !this.moduleOf(statement)) return code;
    const constants = /^parameter\b/.test(plain) ? itemsIn(code).filter((item) => isClear(nameOf(item))) : [];
    return constants.length > 0 ? `parameter (${constants.join(', ')})` : '';
  }

  /** Without the opaque items of its lists, and without its other clauses that mention one. */
  private directive(code: string, scope: Scope): string {
    const isClear = (item: string): boolean => !this.knowledge.names.moduleIn(item, scope);
    if (/^declare/i.test(code)) return isClear(code.slice(code.indexOf('('))) ? code : '';
    const clauses = [...outerOf(plainOf(code)).matchAll(/,?\s*(\w+)\s*\( *\)/g)].reverse();
    return clauses.reduce((text, { 0: { length }, 1: name, index }) => {
      const clause = code.slice(index, index + length);
      const argument = clause.slice(clause.indexOf('(') + 1, -1);
      if (name === 'critical' || name === 'default' || isClear(argument)) return text;
      const [list, ...modifiers] = splitList(argument, ':').reverse();
      const kept = LIST_CLAUSE.test(name) && modifiers.every(isClear) ? splitList(list).filter(isClear) : [];
      const rest = kept.length > 0 ? ` ${name}(${[...modifiers, kept.join()].join(':')})` : '';
      return text.slice(0, index) + rest + text.slice(index + length);
    }, code);
  }

  private findConstructs(): Construct[] {
    const constructs: Construct[] = [];
    const open: Construct[] = [];
    for (const [statement, scope] of this.scopes) {
      if (!isExecutable(statement, scope)) continue;
      const outer = isAssignment(statement.plain) ? '' : outerOf(statement.plain);
      const [whole = '', keyword = ''] = OPENS.exec(outer) ?? [];
      // A `do` with a label has no `end do` to rely on, and a `where` with an action is a single statement.
      const opens = keyword.startsWith('do') ? !/\bdo\s*\d/.test(outer) : keyword !== '' && whole.endsWith(')');
      if (opens) constructs.push(open[open.push({ keyword, members: [] }) - 1]);
      const ends =
        /^end\s*(select|where|forall|do)\b/.test(outer) &&
        !(
          statement.label &&
          /^end\s*do/.test(outer) &&
          scope.statements.some(({ plain }) => new RegExp(`\\bdo\\s*${statement.label}\\b`).test(plain))
        );
      for (const construct of open) {
        const isOwn = construct === open.at(-1) && (opens || PART.test(outer));
        if (isOwn || !/^(select|do$)/.test(construct.keyword)) construct.members.push(statement);
      }
      if (ends) open.pop();
    }
    return constructs.filter(({ keyword }) => keyword !== 'do');
  }

  /** The cases of a `select` get numbers of their own. A call cannot stand in the other constructs, so they go. */
  private replaceConstruct({ keyword, members }: Construct): void {
    const module = members.map((member) => this.moduleOf(member)).find(Boolean);
    if (!module) return;
    members.forEach((member, at) => {
      const { code, plain } = member;
      const name = /^\w+\s*:(?!:)/.exec(plain)?.[0] ?? '';
      const standIn = (kind: 'call' | 'number' | 'truth'): string =>
        this.standIn(kind, operandsOf(code), member, module);
      let replacement: string;
      if (keyword.startsWith('select')) {
        const isDefault = /^\w+\s*default/.test(plain);
        replacement =
          at === 0 ? `${name}select case (${standIn('number')})` : isDefault ? 'case default' : `case (${at})`;
      } else if (keyword.startsWith('do')) {
        replacement = at === 0 ? `${name}do while (${standIn('truth')})` : this.codeOf(member);
      } else {
        replacement = /^end\s*(where|forall)/.test(plain) ? 'continue' : standIn('call');
      }
      this.edits.set(member, replacement);
    });
  }

  /** A call cannot stand in a `workshare` either. Its region is unknown, whichever construct takes its place. */
  private replaceWorkshares(): void {
    let open: Statement[] | undefined;
    for (const statement of this.scopes.keys()) {
      const bound = statement.isDirective ? /^(end)?\s*(parallel)?\s*workshare/.exec(statement.plain) : null;
      if (bound && !bound[1]) open = [];
      open?.push(statement);
      if (!bound?.[1] || !open) continue;
      if (open.some((member) => this.codeOf(member) !== member.code)) {
        for (const directive of [open[0], statement]) {
          this.edits.set(directive, this.codeOf(directive).replace(/workshare/i, bound[2] ? '' : 'single'));
        }
      }
      open = undefined;
    }
  }

  /** A changed clause or loop bound is evaluated before its region starts, so a call in the body stands for it. */
  private markRegions(): void {
    const statements = [...this.scopes.keys()];
    const isAtomic = (statement?: Statement): boolean => !!statement?.isDirective && /^atomic/.test(statement.plain);
    let pending: string | undefined;
    statements.forEach((statement, at) => {
      const scope = this.scopeOf(statement);
      const isChanged = this.codeOf(statement) !== statement.code;
      const isLoop = LOOP.test(statement.plain) && !isAssignment(statement.plain);
      if (statement.isDirective) {
        if (/^(threadprivate|declare|end)/.test(statement.plain)) return;
        if (isChanged) pending ??= this.knowledge.names.moduleIn(statement.code, scope);
        return;
      }
      if (!isExecutable(statement, scope)) return;
      if (isLoop && isChanged) pending ??= this.moduleOf(statement);
      const start = isAtomic(statements[at - 1]) ? at - 1 : at - 2;
      const length = /capture/.test(statements[start]?.plain ?? '') ? 2 : 1;
      if ((isChanged || pending) && isAtomic(statements[start]) && at <= start + length) {
        this.edits.set(statements[start], '');
        const end = statements[start + length + 1];
        if (end?.isDirective && /^end\s*atomic/.test(end.plain)) this.edits.set(end, '');
      }
      if (!pending || (isLoop ? LOOP.test(statements[at + 1]?.plain ?? '') : statement.label)) return;
      const parts = [this.standIn('call', '', statement, pending), this.codeOf(statement)];
      this.edits.set(statement, (isLoop ? parts.reverse() : parts).join('; '));
      pending = undefined;
    });
  }

  /** Lets the program units of a source, or the directives of any file, name the stand-ins for `modules`. */
  declare(modules: string[], isIncluded: boolean): void {
    if (modules.length === 0) return;
    const uses = modules.map((module) => `use ${standInModule(module)}`).join('; ');
    const shared = `shared(${modules.map((module) => `${PREFIX}${module}_state`).join()})`;
    for (const [statement, scope] of this.scopes) {
      const code = this.codeOf(statement);
      if (statement.isDirective) {
        if (/\bdefault\s*\(/i.test(code)) this.edits.set(statement, `${code} ${shared}`);
      } else if (enclosing(scope).length === 2 && (scope.kind === 'module' || scope.kind === 'procedure')) {
        const isBare = !isIncluded && scope.headers.length === 0 && scope.statements[0] === statement;
        if (isBare) this.edits.set(statement, [uses, code].filter(Boolean).join('; '));
        else if (scope.headers.includes(statement)) this.edits.set(statement, `${code}; ${uses}`);
      }
    }
  }
}

function impure(header: string): string {
  return /\bimpure\b/i.test(header) ? header : header.replace(/\bpure\b/i, '').replace(/\belemental\b/i, 'impure $&');
}

const KEYWORDS = new RegExp(
  String.raw`^(?:\w+\s*:(?!:)\s*)?(?:call\b(?=\s)|` +
    String.raw`(?:else\s*|error\s+|select\s*|go\s*)?\w*\s*\d*[\s,]*(?:(?:while|concurrent|is|default)\b)?)`,
);

/** A statement without its keywords. */
export function operandsOf(code: string): string {
  const plain = plainOf(code);
  if (isAssignment(plain)) return code;
  if (/^(end|exit|cycle|else(?!\s*(if|where)))/.test(plain) && !plain.includes('(')) return '';
  const rest = code.slice(KEYWORDS.exec(plain)?.[0].length ?? 0);
  if (!/^(\w+\s*:\s*)?(else\s*)?if\s*\(/.test(plain)) return rest;
  const end = closing(plainOf(rest), rest.indexOf('(')) + 1;
  return `${rest.slice(0, end)} : ${operandsOf(
    rest
      .slice(end)
      .trim()
      .replace(/^then\b.*/i, ''),
  )}`;
}
