// What has been worked out from a function's body, kept for as long as that body is.
import type { FunctionBody, IrFunction } from './syntax.js';

/** A function outlives its body when a unit's text is dropped, so the function itself would be the wrong key. */
export class PerFunction<Known> {
  private readonly byBody = new WeakMap<FunctionBody, Known>();

  has(owner: IrFunction): boolean {
    return this.byBody.has(owner.body());
  }

  get(owner: IrFunction): Known | undefined {
    return this.byBody.get(owner.body());
  }

  set(owner: IrFunction, known: Known): void {
    this.byBody.set(owner.body(), known);
  }
}
