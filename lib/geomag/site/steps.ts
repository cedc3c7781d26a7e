import { clamp } from "../../numbers";
import { quantile } from "../../signal/statistics";
import { distance, dot, magnitude, medianOf, minus, type Vector } from "../../signal/vector";

/** The minute filter smears even a sudden jump over two minutes. A door and then a car make one longer step. */
const JUMP_MINUTES = 3;
export const LONGEST_STEP_MINUTES = 12;
/** Smaller jumps to and fro may be the pulsations with which a storm begins. */
const LEAST_JOINED_NANOTESLA = 100;
/** Calm is judged over so many minutes before and after. Until the latter have passed, a step can be revoked. */
export const CALM_MINUTES = { before: 40, after: 45 };
const LEVEL_MINUTES = { fewest: 3, most: 15 };
/** A step is so many times larger than the noise, the unrest around it that noise does not explain, and a change at its edge. */
const OVER = { noise: 5, unrest: 12, edge: 8 };

/** The places of the last value before a step, and of the first after it. */
interface Span {
  at: number;
  end: number;
  /** Of a step that joins several jumps: the largest. They may add up to nothing, as when a car stops for a while. */
  largest?: number;
}

export interface Step extends Span {
  jump: Vector;
}

export interface Site {
  noise: Vector;
  /** The smallest jump between two places that can be a step. */
  leastJump(span: Span): number;
}

/** The values with each step taken off those after it. The minutes within a step take the level before it. */
export function without(values: Vector[], steps: Step[]): Vector[] {
  let result = values;
  for (const { at, end, jump } of steps) {
    const level = medianOf(result.slice(Math.max(0, at - 2), at + 1));
    result = result.map((value, place) => (place <= at ? value : place < end ? level : minus(value, jump)));
  }
  return result;
}

const horizontal = ([x, y]: Vector): number => Math.hypot(x, y);
const sizeOf = ({ jump, largest = 0 }: Step): number => Math.max(magnitude(jump), largest);
const leastSize = (span: Span, site: Site): number =>
  Math.max(site.leastJump(span), OVER.noise * magnitude(site.noise));

/** A storm begins with one jump that is mostly horizontal, so any other step gets more benefit of the doubt. */
export const looksLocal = ({ jump, largest }: Step): boolean =>
  largest !== undefined || Math.abs(jump[2]) >= magnitude(jump) / 3;

/** Between the medians of so many values on each side, which stop short of the neighbouring steps. */
function jumpOver(values: Vector[], { at, end }: Span, reach: number, before?: Span, after?: Span): Vector {
  return minus(
    medianOf(values.slice(end, Math.min((after?.at ?? Infinity) + 1, end + reach))),
    medianOf(values.slice(Math.max(before?.end ?? 0, at + 1 - reach), at + 1)),
  );
}

/** The sharpest jumps, in order. */
function candidates(values: Vector[], first: number, site: Site): Span[] {
  const sharp: (Step & { score: number })[] = [];
  for (let at = Math.max(first, 2), end = at + JUMP_MINUTES; end + 1 < values.length; at++, end++) {
    const size = distance(values[end], values[at]);
    const least = leastSize({ at, end }, site);
    if (size < least / 2) continue;
    const jump = jumpOver(values, { at, end }, LEVEL_MINUTES.fewest);
    const wider = distance(values[end + 1], values[at - 1]);
    if (magnitude(jump) >= 0.7 * least) sharp.push({ at, end, jump, score: size + wider + magnitude(jump) });
  }
  const spans: Step[] = [];
  for (const next of sharp.sort((a, b) => b.score - a.score)) {
    const near = spans.filter(({ at, end }) => next.at < end + JUMP_MINUTES && next.end > at - JUMP_MINUTES);
    if (near.length === 0) spans.push(next);
    if (near.length !== 1) continue;
    // A jump in the same direction is this one again, or a ramp.
    const turns = dot(next.jump, near[0].jump) < 0.5 * magnitude(next.jump) * magnitude(near[0].jump);
    const large = Math.min(sizeOf(next), sizeOf(near[0])) >= LEAST_JOINED_NANOTESLA;
    const joined = { at: Math.min(next.at, near[0].at), end: Math.max(next.end, near[0].end) };
    if (turns && large && joined.end - joined.at <= LONGEST_STEP_MINUTES)
      Object.assign(near[0], joined, { largest: Math.max(sizeOf(near[0]), sizeOf(next)) });
  }
  return spans.sort((a, b) => a.at - b.at);
}

/** Whether the horizontal field, with all steps taken out, is as calm on both sides of this one as the site's noise allows. */
function standsAlone(steady: Vector[], step: Step, { noise }: Site): boolean {
  const { at, end, jump } = step;
  const size = sizeOf(step);
  const sides = [
    steady.slice(Math.max(0, at - CALM_MINUTES.before), at + 1),
    steady.slice(end, end + CALM_MINUTES.after),
  ];
  const levels = sides.map(medianOf);
  const tolerance = (looksLocal(step) ? 1.5 : 1) * (size / OVER.unrest + 1.3 * horizontal(noise));
  const isCalm = (side: Vector[], n: number): boolean =>
    quantile(
      side.map((value) => horizontal(minus(value, levels[n]))),
      0.75,
    ) <= tolerance;
  // A ramp goes on in the same direction just outside the jump.
  const goesOn = (place: number): boolean =>
    dot(minus(steady[place + 1], steady[place]), jump) / size > size / OVER.edge + 3 * magnitude(noise);
  return distance(levels[0], levels[1]) < size / 2 && sides.every(isCalm) && !goesOn(at - 1) && !goesOn(end);
}

/**
 * The local steps from a place on, such as a car that parks. A storm also jumps, but is restless before or after. So the
 * answer may change with each new minute: a new jump is a step until what follows shows otherwise.
 */
export function findSteps(values: Vector[], first: number, site: Site): Step[] {
  const reach = clamp(Math.ceil(magnitude(site.noise)), LEVEL_MINUTES.fewest, LEVEL_MINUTES.most);
  for (let spans = candidates(values, first, site); ;) {
    const steps = spans
      .map((span, n, all) => ({ ...span, jump: jumpOver(values, span, reach, all[n - 1], all[n + 1]) }))
      .filter((step) => sizeOf(step) >= leastSize(step, site))
      // What is left of jumps that cancel is noise, and would add up.
      .map((step): Step => (magnitude(step.jump) < leastSize(step, site) ? { ...step, jump: [0, 0, 0] } : step));
    const steady = without(values, steps);
    const kept = steps.length < spans.length ? steps : steps.filter((step) => standsAlone(steady, step, site));
    if (kept.length === spans.length) return kept;
    spans = kept;
  }
}
