// Turns values of the IR back into source text, for messages: `image[y * stride + x]`, `count[k] > 0`.
import { calleeName } from '../cfg/callee.js';
import type { Operation, Value } from '../ir/syntax.js';
import { isDirectiveCall } from '../openmp/abi.js';
import type { Frame } from '../symbolic/frame.js';
import { isVirtualCall, operationOf } from './code.js';
import { atomic, infix, LOST, negation, operatorFor, oppositeOf, UNARY, within, type Phrase } from './operators.js';
import { needsArrow, PathReader, textOf, type Lifting } from './path-reader.js';
import { LONGEST_PATH, type CallOperation, type Path } from './paths.js';
import { functionName } from './symbols.js';

const DEEPEST_EXPRESSION = 16;

const isZero = (value: Value): boolean => value.kind === 'zero' || (value.kind === 'int' && value.value === 0n);

export class Reader extends PathReader {
  protected readerIn(frame: Frame, lifts: Lifting): Reader {
    return new Reader(this.machine, frame, lifts);
  }

  /** The memory at an address, as an expression. */
  element(path: Path): string {
    const text = this.isFortran ? textOf(path).replace(/\.(?=[a-z_])|->/g, '%') : textOf(path);
    return needsArrow(path) && !this.isFortran ? `*${text}` : text;
  }

  calleeText(call: CallOperation): string | undefined {
    const name = calleeName(call.callee);
    if (name !== undefined)
      return this.calleeOf(call)?.subprogram?.name.replace(/(?<=[\])]|\w(?<!^operator))<.*/, '') ?? functionName(name);
    // A virtual call has no name in the IR, and its place is that of the method's name.
    if (isVirtualCall(this.frame.prepared, call)) return this.wordAt(call)?.name;
    const pointer = this.operandsOf(call, () => this.path(call.callee));
    return pointer && !textOf(pointer).includes(LOST) ? textOf(pointer) : pointer?.name;
  }

  protected callText(call: CallOperation): string {
    const name = (this.calleeText(call) ?? LOST).replace(/^llvm\.[su]?(max|min|abs)\..*/, '$1'),
      texts = call.args.map((argument) => this.expression(argument));
    const isMethod = /^_ZN/.test(calleeName(call.callee) ?? '') && this.hasThis(call),
      list = (from: number): string =>
        texts
          .slice(from)
          .map(({ text }) => text.replace(/^&/, ''))
          .join(', ');
    if (!isMethod) return `${name}(${list(0)})`;
    const object = texts[0].text.replace(/^&/, ''),
      isPointer = object === texts[0].text,
      referent = isPointer ? `(*${object})` : object;
    if (name === 'operator[]') return `${referent}[${list(1)}]`;
    if (name === 'operator()') return `${referent}(${list(1)})`;
    if (name.startsWith('operator')) return name === 'operator*' && texts.length === 1 ? `*${referent}` : referent;
    return `${object === 'this' ? '' : `${object}${isPointer ? '->' : '.'}`}${name}(${list(1)})`;
  }

  private hasThis(call: CallOperation): boolean {
    const callee = this.calleeOf(call);
    if (call.args[0]?.type.kind !== 'pointer') return false;
    return !callee?.defined || callee.body().declarations.some(({ variable }) => variable.name === 'this');
  }

  private address(path: Path | undefined): Phrase {
    if (path === undefined) return atomic(LOST);
    const text = this.element(path);
    if (this.isFortran || (path.type?.kind === 'array' && path.subscripts.length === 0)) return atomic(text);
    return atomic(text.startsWith('*') ? text.slice(1) : `&${text}`);
  }

  /** The value by its definition, and not by the variable that holds it. */
  definition(value: Value): Phrase {
    const operation = operationOf(this.frame.prepared, value);
    return this.operandsOf(operation, () => this.computation(value, operation));
  }

  private computation(value: Value, operation: Operation | undefined): Phrase {
    const { isFortran } = this;
    if (operation?.op === 'load') {
      const path = this.path(operation.pointer);
      return atomic(path === undefined ? LOST : this.element(path));
    }
    if (operation?.op === 'call')
      return atomic(
        isDirectiveCall(operation) && !/^omp_/.test(calleeName(operation.callee) ?? '')
          ? LOST
          : this.callText(operation),
      );
    if (operation?.op === 'cast' || operation?.op === 'freeze') return this.expression(operation.value);
    if (value.type.kind === 'pointer') return this.address(this.computed(value, LONGEST_PATH));
    if (operation?.op === 'icmp' || operation?.op === 'fcmp') return this.comparison(value, true);
    if (operation?.op === 'fneg')
      return { text: `-${within(this.expression(operation.value), UNARY)}`, precedence: UNARY };
    if (operation?.op !== 'binary') return atomic(LOST);
    const { left, right, type } = operation,
      operator = operatorFor(operation.operator) ?? LOST,
      isLogical = type.kind === 'int' && type.bits === 1;
    // The difference of two pointers is divided by the size of an element.
    if (operation.exact && operator === '/' && !isFortran) return this.expression(left);
    if (isLogical && operator === '^' && right.kind === 'int') return this.comparison(left, false);
    if (operator === '-' && isZero(left))
      return { text: `-${within(this.expression(right), UNARY)}`, precedence: UNARY };
    return infix(this.expression(left), isLogical ? operator.repeat(2) : operator, this.expression(right), isFortran);
  }

  expression(value: Value): Phrase {
    if (value.kind === 'int' || value.kind === 'float') return atomic(String(value.value));
    if (value.kind === 'zero') return atomic(value.type.kind === 'pointer' ? 'NULL' : '0');
    if (this.users.length > DEEPEST_EXPRESSION) return atomic(LOST);
    const held = this.holderOf(value),
      variable = value.type.kind === 'pointer' ? this.variable(value) : undefined;
    if (variable !== undefined) return this.address(variable);
    if (held !== undefined) {
      this.mentions.push({ name: held.name, frame: this.frame, value });
      return atomic(held.name);
    }
    return this.definition(value);
  }

  private comparison(value: Value, outcome: boolean): Phrase {
    const operation = operationOf(this.frame.prepared, value),
      compares = operation?.op === 'icmp' || operation?.op === 'fcmp',
      operator = compares ? operatorFor(operation.predicate) : undefined;
    if (!compares || operator === undefined) {
      const phrase = compares ? atomic(LOST) : this.expression(value);
      return outcome ? phrase : negation(phrase, this.isFortran);
    }
    const { left, right } = operation,
      held = outcome ? operator : oppositeOf(operator);
    // Flang tests a logical by comparing it with zero.
    if (this.isFortran && this.isLogical(left) && isZero(right)) return this.comparison(left, held === '!=');
    return this.operandsOf(operation, () => infix(this.expression(left), held, this.expression(right), this.isFortran));
  }

  private isLogical(value: Value): boolean {
    const { prepared } = this.frame,
      operation = operationOf(prepared, value),
      held = value.kind === 'local' ? prepared.valueOf.get(value.index) : undefined,
      type = held?.type ?? (operation?.op === 'load' ? this.path(operation.pointer)?.type : undefined);
    return operation?.op === 'cast' || (type?.kind === 'scalar' && /^logical/i.test(type.name));
  }

  /** The condition of a branch, in the form that holds for the outcome. Absent if a part of it is lost. */
  test(condition: Value, outcome: boolean): string | undefined {
    const { text } = this.comparison(condition, outcome);
    return text.includes(LOST) ? undefined : text;
  }
}
