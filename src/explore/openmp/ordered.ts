// `ordered` blocks, and the dependences between iterations that `ordered depend` states.
import type { Access } from '../runtime/access.js';
import type { Handlers } from './handlers.js';
import type { OpenMp } from './openmp.js';
import type { Dispatch } from './state.js';
import { enterConstruct } from './worksharing.js';

/** Stands for `ordered` among the locks that a strand holds. */
const ORDERED = 1;

function awaitTurn(omp: OpenMp, then: (dispatch: Dispatch) => void): void {
  const { dispatch } = omp.task;
  if (!dispatch) return;
  omp.world.block({
    place: omp.machine.place,
    note: "waits for its turn in 'ordered'",
    ready: () => dispatch.construct.turn >= dispatch.iteration,
    finish: () => then(dispatch),
  });
}

function beginOrdered(omp: OpenMp): void {
  const { strand, trail, world } = omp;
  awaitTurn(omp, ({ construct }) => {
    trail.set(strand, 'held', [...strand.held, ORDERED]);
    if (construct.released) world.ordering.acquire(strand, construct.released);
    world.detector.refresh();
  });
}

function endOrdered({ strand, trail, world }: OpenMp): void {
  const { dispatch } = strand.task;
  if (!dispatch) return;
  trail.set(
    strand,
    'held',
    strand.held.filter((lock) => lock !== ORDERED),
  );
  trail.set(dispatch.construct, 'released', world.ordering.release(strand));
  trail.set(dispatch.construct, 'turn', dispatch.iteration + 1);
}

/** An iteration that skips the `ordered` block still has to pass the turn on. */
function endOrderedIteration(omp: OpenMp): void {
  awaitTurn(omp, (dispatch) => {
    omp.trail.set(dispatch.construct, 'turn', Math.max(dispatch.construct.turn, dispatch.iteration + 1));
    omp.trail.set(dispatch, 'iteration', dispatch.iteration + 1);
  });
}

export function orderedHandlers(omp: () => OpenMp, access: Access): Handlers {
  const longs = (pointer: number, count: number): number[] =>
    Array.from({ length: count }, (_, index) => access.integer(pointer + 8 * index, 8));
  return {
    endOrderedIteration: () => endOrderedIteration(omp()),
    beginOrdered: () => beginOrdered(omp()),
    endOrdered: () => endOrdered(omp()),
    beginDoacross: ({ depth: count, dimensions }) => {
      const bounds = Array.from({ length: count }, (_unused, index) => longs(dimensions + 24 * index, 2));
      omp().trail.set(omp().task, 'doacross', { construct: enterConstruct(omp(), 'doacross'), bounds });
    },
    doacrossPost: ({ vector }) => {
      const {
        task: { doacross },
        trail,
        world,
        strand,
      } = omp();
      if (!doacross) return;
      trail.put(
        doacross.construct.posted,
        longs(vector, doacross.bounds.length).join(),
        world.ordering.release(strand),
      );
    },
    doacrossWait: ({ vector }) => {
      const {
        task: { doacross, team },
        world,
        strand,
        machine,
      } = omp();
      if (!doacross || team.size === 1) return;
      const sink = longs(vector, doacross.bounds.length);
      // clang gives the number of iterations as the upper bound.
      if (sink.some((index, depth) => index < doacross.bounds[depth][0] || index >= doacross.bounds[depth][1])) return;
      const { posted } = doacross.construct;
      const key = sink.join();
      world.block({
        place: machine.place,
        note: `waits for iteration (${key})`,
        ready: () => posted.has(key),
        finish: () => world.ordering.acquire(strand, posted.get(key) ?? new Map()),
      });
    },
    endDoacross: () => omp().trail.set(omp().task, 'doacross', undefined),
  };
}
