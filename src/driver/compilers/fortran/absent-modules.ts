// Gets a Fortran unit compiled although it uses modules that flang cannot read. flang's errors tell which names are
// missing; the statements that rest on them are replaced by stand-ins, and flang is asked again.

import type { Texts } from './copies.js';
import { designatorsIn, lastNameOf, OpaqueNames, useOf } from './opaque-names.js';
import { declarationOf, enclosing, isAssignment, isExecutable, nameOf, type Scope, scopesOf } from './scopes.js';
import { operandsOf, StandIns } from './stand-ins.js';
import { readStatements, splitList, type Statement, withEdits } from './statements.js';

/** What the users of a unit's modules inherit. */
export interface Absence {
  /** Opaque names, each with the module that it rests on. */
  names: [string, string][];
  /** The modules that were used without an `only:` list, and whose names are not known. */
  unlisted: string[];
  /** Those that have a stand-in. */
  modules: string[];
}

export interface Surroundings {
  inherited: Absence[];
  /** The names in an absent module, where something tells them. */
  namesOf(module: string): string[] | undefined;
  /** Whether a module that flang can read has this name. */
  isSupplied(name: string): boolean;
  /** Whether the program has Fortran source for an external procedure. */
  isDefined(name: string): boolean;
}

export const UNREADABLE_MODULE = /module file for module '(\w+)'/;
const MISSING_NAME = /(?:No explicit type declared for|Derived type) '([\w$]+)'|'([\w$]+)' not found in module/;
const MPI_NAME = /^(p|o)?mpix?_/;

interface File {
  text: string;
  statements: Statement[];
  scopes: Map<Statement, Scope>;
}

export class AbsentModules {
  readonly absent = new Set<string>();
  private readonly files = new Map<string, File>();
  private readonly scopes = new Map<Statement, Scope>();
  private readonly unlisted: Set<string>;
  private readonly names: OpaqueNames;
  private readonly declared = new Set<string>();
  private readonly refused = new Map<Statement, string>();
  /** The names that flang has objected to in a statement's stand-in. `*` stands for any that is not declared. */
  private readonly withheld = new Map<Statement, Set<string>>();
  private readonly replaced = new Set<Statement>();
  private modules: string[] = [];

  /** The first of `texts` is the source, and the rest are included. */
  constructor(
    texts: Texts,
    private readonly isFixedForm: boolean,
    private readonly surroundings: Surroundings,
  ) {
    for (const [file, text] of texts) {
      const statements = readStatements(text, isFixedForm);
      const scopes = scopesOf(statements);
      this.files.set(file, { text, statements, scopes });
      for (const [statement, scope] of scopes) this.scopes.set(statement, scope);
    }
    for (const scope of new Set([...new Set(this.scopes.values())].flatMap(enclosing))) {
      for (const name of scope.declared) this.declared.add(name);
    }
    this.names = new OpaqueNames(new Map(surroundings.inherited.flatMap(({ names }) => names)));
    this.unlisted = new Set(surroundings.inherited.flatMap(({ unlisted }) => unlisted));
  }

  get absence(): Absence {
    return { names: [...this.names.everywhere], unlisted: [...this.unlisted], modules: this.modules };
  }

  /** The texts for flang, given all that is known so far. */
  texts(): Texts {
    const { names, absent, refused } = this;
    if (this.unlisted.size > 0) this.doubtImplicitNames();
    names.propagate(this.scopes, refused);
    this.doubtAllocations();
    names.propagate(this.scopes, refused);
    const isDeclared = (name: string): boolean => this.isDeclared(name);
    const mayPass = (designator: string, statement: Statement): boolean => {
      const withheld = this.withheld.get(statement);
      const name = nameOf(designator);
      return !withheld?.has(name) && !(withheld?.has('*') && (!isDeclared(name) || /\W/.test(designator.trim())));
    };
    const knowledge = { names, absent, refused, mayPass, isDeclared };
    const standIns = [...this.files.values()].map(({ scopes }) => new StandIns(scopes, knowledge));
    this.modules = [...new Set(standIns.flatMap(({ modules }) => [...modules]))].sort();
    return new Map(
      [...this.files].map(([file, { text, statements }], at) => {
        const { edits } = standIns[at];
        for (const [statement, code] of edits) if (code !== statement.code) this.replaced.add(statement);
        standIns[at].declare(this.modules, at > 0);
        return [file, withEdits(text, this.isFixedForm, statements, edits)];
      }),
    );
  }

  /** Takes in flang's errors about the last `texts`. Returns whether they have taught anything. */
  learnFromErrors(messages: string): boolean {
    const errors = [...messages.matchAll(/^(.+?):(\d+):\d+: error: (.*)/gm)].map(([, file, line, message]) => {
      const all = this.files.get(file)?.statements ?? [];
      return { statements: all.filter(({ lines }) => lines.includes(Number(line) - 1)), message };
    });
    // The errors of each kind bring others of the later kinds with them.
    const lessons = [this.learnModule, this.learnName, this.learnRefusal];
    return lessons.some((lesson) => {
      return errors.filter(({ statements, message }) => lesson.call(this, message, statements)).length > 0;
    });
  }

  /** A subroutine of an absent module compiles as an external one. Returns whether the IR calls such a one. */
  learnFromIr(ir: string): boolean {
    if (this.unlisted.size === 0) return false;
    const called = Array.from(ir.matchAll(/^declare [^@\n]*@([a-z]\w*)_\(/gm), (match) => match[1]).filter((name) => {
      const isKnown = this.isDeclared(name) || this.surroundings.isDefined(name) || this.names.everywhere.has(name);
      return !isKnown && !/^(mpi|omp|ompcheck)_/.test(name);
    });
    for (const name of called) this.names.everywhere.set(name, this.blame(name) as string);
    return called.length > 0;
  }

  private isDeclared(name: string): boolean {
    return this.declared.has(name) || this.surroundings.isSupplied(name);
  }

  /** The module that a name most likely comes from. Our own MPI modules lack the rarer names. */
  private blame(name: string): string | undefined {
    if (MPI_NAME.test(name) && this.surroundings.isSupplied('mpi_comm_world')) return 'mpi';
    return [...this.unlisted].sort().join('_or_') || undefined;
  }

  private learnModule(message: string): boolean {
    const module = UNREADABLE_MODULE.exec(message)?.[1];
    if (module === undefined || this.absent.has(module)) return false;
    this.absent.add(module);
    for (const [statement, scope] of this.scopes) {
      const use = useOf(statement);
      if (use?.module !== module) continue;
      for (const item of use.items) if (!item.includes('(')) this.names.add(nameOf(item), scope, module, true);
      if (use.isOnly) continue;
      const listed = this.surroundings.namesOf(module);
      if (!listed) this.unlisted.add(module);
      for (const name of listed ?? []) if (!this.surroundings.isSupplied(name)) this.names.everywhere.set(name, module);
    }
    return true;
  }

  private learnName(message: string): boolean {
    const [, undeclared, name = undeclared] = MISSING_NAME.exec(message) ?? [];
    const module = name && !this.names.everywhere.has(name) && this.blame(name);
    if (module) this.names.everywhere.set(name, module);
    return !!module;
  }

  private learnRefusal(message: string, statements: Statement[]): boolean {
    const module = this.modules[0] ?? [...this.absent][0] ?? [...this.names.everywhere.values()][0] ?? this.blame('');
    if (module === undefined) return false;
    const replaced = statements.filter((statement) => this.replaced.has(statement));
    const quoted = Array.from(message.matchAll(/'([\w$]+)'/g), (match) => match[1]);
    const learnt = (replaced.length > 0 ? replaced : statements).filter((statement) => {
      if (statement.isDirective) return false;
      const withheld = this.withheld.get(statement) ?? new Set();
      this.withheld.set(statement, withheld);
      const name = quoted.find((word) => !withheld.has(word) && statement.plain.includes(word));
      if (replaced.length > 0 && name) return withheld.add(name);
      if (!this.refused.has(statement)) return this.refused.set(statement, module);
      return !withheld.has('*') && withheld.add('*');
    });
    return learnt.length > 0;
  }

  private executables(): [Statement, Scope][] {
    return [...this.scopes].filter(([statement, scope]) => isExecutable(statement, scope));
  }

  /** Without `implicit none`, flang takes a variable of the module for a new local one and says nothing. */
  private doubtImplicitNames(): void {
    const isExposed = new Map<Scope, boolean>();
    for (const scope of new Set(this.scopes.values())) {
      const statements = enclosing(scope).flatMap((outer) => outer.statements);
      const seesModule = statements.some((statement) => {
        const use = useOf(statement);
        return use && !use.isOnly && (this.unlisted.has(use.module) || this.surroundings.inherited.length > 0);
      });
      isExposed.set(scope, seesModule && !statements.some(({ plain }) => /^implicit\s*none/.test(plain)));
    }
    const exposed = this.executables().filter(([, scope]) => isExposed.get(scope));
    const counters = new Set(exposed.map(([{ plain }]) => /^(?:\w+\s*:\s*)?do\b[\s\d,]*(\w+)\s*=/.exec(plain)?.[1]));
    const doubt = (code: string, scope: Scope): void => {
      for (const designator of designatorsIn(code)) {
        const name = nameOf(designator);
        const rest = designator.slice(name.length).trim();
        const isLocal = enclosing(scope).some(({ declared }) => declared.has(name)) || counters.has(name);
        if (!rest.startsWith('(') && !isLocal && !this.surroundings.isSupplied(name)) {
          this.names.add(name, scope, this.blame(name) as string, true);
        }
        doubt(rest.replace(/%\s*[\w$]+/g, ','), scope);
      }
    };
    for (const [{ code, plain }, scope] of exposed)
      doubt(operandsOf(plain.startsWith('call') ? code.replace(/\w+\s*$/, '') : code), scope);
  }

  /** A stand-in cannot allocate, so an array that only such a statement may allocate would seem never to exist. */
  private doubtAllocations(): void {
    const allocated = new Set<string>();
    const deferred = new Set<string>();
    for (const [statement, scope] of this.scopes) {
      const declaration = declarationOf(statement);
      if (declaration && /\b(allocatable|pointer)\b/i.test(declaration.type)) {
        const header = scope.headers.map(({ plain }) => plain.split(/\W+/)).flat();
        for (const name of declaration.entities.map(nameOf)) {
          if (!header.includes(name)) deferred.add((scope.kind === 'type' ? '%' : '') + name);
        }
      }
      const objects = /(?<!\w)allocate\s*\((.*)\)$/.exec(statement.plain)?.[1];
      const options = /\b(?:source|mold)\s*=.*|.*::/.exec(objects ?? '')?.[0] ?? '';
      if (objects && !this.names.moduleIn(options, scope) && !this.refused.has(statement)) {
        for (const object of designatorsIn(objects)) allocated.add(lastNameOf(object));
      } else if (isAssignment(statement.plain) && statement.plain.includes('=>')) {
        allocated.add(lastNameOf(splitList(statement.code, '=>')[0]));
      }
    }
    for (const [statement, scope] of this.executables()) {
      const operands = operandsOf(statement.code);
      const module = this.refused.get(statement) ?? this.names.moduleIn(operands, scope);
      if (!module) continue;
      const mentioned = statement.plain.match(/%?\s*[\w$]+/g)?.map((word) => word.replace(/\s/g, '')) ?? [];
      for (const name of mentioned) if (deferred.has(name) && !allocated.has(name)) this.names.add(name, scope, module);
    }
  }
}
