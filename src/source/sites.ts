// Where in the user's source a point of the evaluation lies.
import { isOutlined } from '../cfg/call-graph.js';
import type { DebugLocation } from '../ir/debug-info.js';
import type { Position, StackFrame } from '../model/results.js';
import type { Site, Step } from '../model/steps.js';
import type { Frame, Point } from '../symbolic/frame.js';
import { hostOf } from './code.js';
import { locationOf } from './lines.js';

export type IsUserCode = (file: string) => boolean;

function userLocation({ frame, instruction }: Point, isUserCode: IsUserCode): DebugLocation | undefined {
  let location = locationOf(frame.source, instruction);
  while (location !== undefined && (location.line === 0 || !isUserCode(location.file))) location = location.inlinedAt;
  return location;
}

/** The point itself, or the call in the user's code that leads to it. */
export function userPoint(start: Point, isUserCode: IsUserCode): Point {
  let point: Point | undefined = start;
  while (point !== undefined && userLocation(point, isUserCode) === undefined) point = point.frame.caller;
  return point ?? start;
}

function placedIn({ frame, instruction }: Point): DebugLocation | undefined {
  const location = locationOf(frame.source, instruction);
  return location?.line === 0 ? undefined : location;
}

function sourceName(start: Frame): string {
  const frame = hostOf(start);
  const name = frame.source.subprogram?.name ?? frame.source.name;
  // Flang 22 has the name of a main program in capitals, and flang 19 has none.
  return frame.source.name === '_QQmain' ? name.toLowerCase().replace(/^_qq/, '') : name;
}

export class PointSite implements Site {
  constructor(
    readonly point: Point,
    private readonly isUserCode: IsUserCode,
    readonly instruction: object = point.instruction,
    private readonly location?: DebugLocation,
  ) {}

  position(): Position {
    const { module } = this.point.frame.source;
    const { file, line, column } = this.location ??
      userLocation(userPoint(this.point, this.isUserCode), this.isUserCode) ??
      // A library's own region has no call of the user's around it.
      placedIn(this.point) ?? {
        file: module.sourceFile ?? module.name,
        line: 0,
        column: 0,
      };
    return { file, line, column };
  }

  stack(outer?: Site): StackFrame[] {
    const top = outer instanceof PointSite ? outer.point.frame : undefined,
      calls: StackFrame[] = [];
    for (
      let { frame } = userPoint(this.point, this.isUserCode);
      frame !== top && frame.caller !== undefined;
      frame = frame.caller.frame
    ) {
      const location = isOutlined(frame.source) ? undefined : userLocation(frame.caller, this.isUserCode);
      if (location === undefined) continue;
      calls.unshift({
        file: location.file,
        line: location.line,
        column: location.column,
        function: sourceName(frame.caller.frame),
      });
    }
    return calls;
  }

  functionName(): string {
    return sourceName(this.point.frame);
  }
}

export function pointOf({ site }: Step): Point {
  if (!(site instanceof PointSite)) throw new Error('a step has no place in the code');
  return site.point;
}
