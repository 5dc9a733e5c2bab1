// C++ exceptions and `dynamic_cast`, by the Itanium ABI's type information.
import { Kind } from '../machine/heap.js';
import type { Natives } from '../machine/host.js';
import { baseOf } from '../machine/memory.js';
import { Signal } from '../machine/signal.js';
import { crash, unsupported } from '../machine/stop.js';
import { selectorOf } from './math.js';
import type { Services } from './services.js';

/** What the runtime keeps before a thrown object. */
const TYPE = -48;
const DESTRUCTOR = -40;
const ADJUSTMENT = -32;
const OUTER = -24;
const RETHROWN = -16;

/** The library's own classes, each with its base. */
const STANDARD_BASES = new Map(
  [
    ['St9exception', ['St11logic_error', 'St13runtime_error', 'St9bad_alloc', 'St8bad_cast']],
    ['St11logic_error', ['St16invalid_argument', 'St12domain_error', 'St12length_error', 'St12out_of_range']],
    ['St13runtime_error', ['St11range_error', 'St14overflow_error', 'St15underflow_error']],
  ].flatMap(([base, derived]) => [...derived].map((name): [string, string] => [`_ZTI${name}`, `_ZTI${base}`])),
);

export class Exceptions {
  private readonly services: Services;
  /** Unwinding cannot pause between a throw and its landing pad, so this need not be kept for each thread. */
  private inFlight = 0;

  constructor(services: Services) {
    this.services = services;
  }

  throw(object: number): void {
    this.inFlight = object;
    this.services.access.machine.signal = Signal.exception;
  }

  land(catches: number[]): [number, number] {
    const { access } = this.services;
    const object = this.inFlight;
    for (const type of catches) {
      const offset = type === 0 ? 0 : this.offsetOf(type, access.pointer(object + TYPE));
      if (offset === undefined) continue;
      access.setInteger(object + ADJUSTMENT, 8, offset);
      return [object, selectorOf(type)];
    }
    return [object, 0];
  }

  natives(): Natives {
    const { access } = this.services;
    const { machine } = access;
    const caught = (): number => this.services.threadBlock('caught', 8);
    const adjusted = (object: number): number => object + access.integer(object + ADJUSTMENT, 8);
    return {
      __cxa_allocate_exception: (size) => machine.allocate(size - TYPE, Kind.heap) - TYPE,
      __cxa_free_exception: (object) => access.free(object + TYPE),
      __cxa_throw: (object, type, destructor) => {
        access.setPointer(object + TYPE, type);
        access.setPointer(object + DESTRUCTOR, destructor);
        this.throw(object);
      },
      __cxa_get_exception_ptr: adjusted,
      __cxa_begin_catch: (object) => {
        access.setPointer(object + OUTER, access.pointer(caught()));
        access.setInteger(object + RETHROWN, 4, 0);
        access.setPointer(caught(), object);
        return adjusted(object);
      },
      __cxa_rethrow: () => {
        access.setInteger(access.pointer(caught()) + RETHROWN, 4, 1);
        this.throw(access.pointer(caught()));
      },
      __cxa_end_catch: () => {
        const object = access.pointer(caught());
        access.setPointer(caught(), access.pointer(object + OUTER));
        if (access.integer(object + RETHROWN, 4)) return;
        const destructor = access.pointer(object + DESTRUCTOR);
        if (destructor !== 0) machine.callNow(destructor, object);
        access.free(object + TYPE);
      },
      __dynamic_cast: (object, _, target) => {
        const table = access.pointer(object);
        const offset = this.offsetOf(target, access.pointer(table - 8));
        return offset === undefined ? 0 : object + access.integer(table - 16, 8) + offset;
      },
      __cxa_pure_virtual: () => crash('calls a pure virtual function'),
      _ZSt9terminatev: () => crash("calls 'std::terminate'"),
    };
  }

  private nameOf(pointer: number): string {
    const { heap, globals } = this.services.access.machine;
    return globals.symbols[heap.originOf(baseOf(pointer))]?.name ?? '';
  }

  /** Where in an object of type `derived` its part of type `base` lies. */
  private offsetOf(base: number, derived: number): number | undefined {
    const { access } = this.services;
    const wanted = this.nameOf(base);
    if (this.nameOf(derived).startsWith('_ZTIP')) unsupported('code that throws a pointer');
    if (base === derived) return 0;
    if (access.machine.heap.kindOf(baseOf(derived)) !== Kind.global) {
      for (let name = STANDARD_BASES.get(this.nameOf(derived)); name; name = STANDARD_BASES.get(name)) {
        if (name === wanted) return 0;
      }
      return undefined;
    }
    const shape = this.nameOf(access.pointer(derived));
    if (shape.includes('__si_class_type_info')) return this.offsetOf(base, access.pointer(derived + 16));
    const count = shape.includes('__vmi_class_type_info') ? access.integer(derived + 20, 4) : 0;
    for (let entry = derived + 24; entry < derived + 24 + 16 * count; entry += 16) {
      const inner = this.offsetOf(base, access.pointer(entry));
      const flags = access.integer(entry + 8, 8);
      if (inner === undefined) continue;
      return flags & 1 ? unsupported('a cast to a virtual base') : inner + (flags >> 8);
    }
    return undefined;
  }
}
