import { clamp } from "../../numbers";
import { median, quantile } from "../../signal/statistics";
import { distance, dot, magnitude, medianOf, minus, plus, type Vector } from "../../signal/vector";
import { OFFSET, STEP } from "../tuning";

/** The places of the last value before a step, and of the first after it. */
interface Span {
  at: number;
  end: number;
}

export interface Step extends Span {
  jump: Vector;
}

export interface Site {
  noise: Vector;
  /** The jumps of earlier steps. */
  known: Vector[];
  /** The smallest jump between two places that can be a step. */
  leastJump(span: Span): number;
}

/** The values with each step taken off those after it. The minutes within a step take the level before it. */
export function removeSteps(values: Vector[], steps: Step[]): Vector[] {
  let result = values;
  for (const { at, end, jump } of steps) {
    const level = medianOf(result.slice(Math.max(0, at - 2), at + 1));
    result = result.map((value, place) => {
      if (place <= at) return value;
      return place < end ? level : minus(value, jump);
    });
  }
  return result;
}

export const horizontal = (vector: Vector): number => Math.sqrt(vector[0] ** 2 + vector[1] ** 2);

/** The horizontal changes between values that are `minutes` apart. */
export function changesOver(values: Vector[], minutes: number): number[] {
  return values.slice(minutes).map((value, at) => horizontal(minus(value, values[at])));
}

const leastSize = (span: Span, site: Site): number =>
  Math.max(site.leastJump(span), STEP.over.noise * magnitude(site.noise));

export const looksLocal = ({ jump }: Pick<Step, "jump">): boolean =>
  Math.abs(jump[2]) >= STEP.local.vertical * magnitude(jump);

function isKnown({ jump }: Step, { known }: Site): boolean {
  return known.some(
    (earlier) =>
      Math.min(distance(jump, earlier), magnitude(plus(jump, earlier))) < STEP.known.tolerance * magnitude(earlier),
  );
}

/** How far a calm field may stray beside a change of this size. */
const tolerance = (size: number, { noise }: Site): number =>
  size / STEP.over.unrest + STEP.calm.sigmas * horizontal(noise);

function isCalm(values: Vector[], size: number, site: Site, leeway: number): boolean {
  const level = medianOf(values);
  const unrest = quantile(
    values.map((value) => horizontal(minus(value, level))),
    STEP.calm.quantile,
  );
  return unrest <= leeway * tolerance(size, site);
}

/** Between the medians of `reach` values on each side, which stop short of the neighbouring steps. */
function jumpOver(values: Vector[], { at, end }: Span, reach: number, before?: Span, after?: Span): Vector {
  return minus(
    medianOf(values.slice(end, Math.min((after?.at ?? Infinity) + 1, end + reach))),
    medianOf(values.slice(Math.max(before?.end ?? 0, at + 1 - reach), at + 1)),
  );
}

/** The sharpest jumps, in order, and apart. */
function candidates(values: Vector[], first: number, site: Site): Span[] {
  const { jumpMinutes } = STEP;
  const sharp: (Span & { score: number })[] = [];
  for (let at = Math.max(first, STEP.fewestBefore); at + jumpMinutes + 1 < values.length; at++) {
    const span = { at, end: at + jumpMinutes };
    const size = distance(values[span.end], values[at]);
    const least = leastSize(span, site);
    const lasting =
      size < STEP.candidate.jump * least ? 0 : magnitude(jumpOver(values, span, STEP.levelMinutes.fewest));
    if (lasting >= STEP.candidate.lasting * least)
      sharp.push({ ...span, score: size + lasting + distance(values[span.end + 1], values[at - 1]) });
  }
  const spans: Span[] = [];
  for (const next of sharp.sort((a, b) => b.score - a.score)) {
    if (spans.every(({ at, end }) => next.at > end || next.end < at)) spans.push(next);
  }
  return spans.sort((a, b) => a.at - b.at);
}

/** `corrected` has all the candidates taken out. */
function isStep(corrected: Vector[], step: Step, site: Site): boolean {
  const { at, end, jump } = step;
  const size = magnitude(jump);
  // A ramp goes on in the same direction just outside the jump.
  const goesOn = (place: number): boolean =>
    dot(minus(corrected[place + 1], corrected[place]), jump) / size >
    size / STEP.over.edge + STEP.noiseAllowance.edge * magnitude(site.noise);
  if (goesOn(at - 1) || goesOn(end)) return false;
  const beside = [corrected.slice(at - STEP.sideMinutes, at + 1), corrected.slice(end, end + STEP.sideMinutes + 1)];
  const roughest = Math.max(...beside.map((side) => median(changesOver(side, 1))));
  if (roughest > size / STEP.over.roughness + STEP.noiseAllowance.roughness * horizontal(site.noise)) return false;
  if (isKnown(step, site)) return true;
  const before = corrected.slice(Math.max(0, at - STEP.calmMinutes.before), at + 1);
  const after = corrected.slice(end, end + STEP.calmMinutes.after);
  const leeway = looksLocal(step) ? STEP.local.unrest : 1;
  return (
    distance(medianOf(before), medianOf(after)) < STEP.mostLeftOver * size &&
    [before, after].every((side) => isCalm(side, size, site, leeway))
  );
}

/**
 * The sudden local steps from a place on, such as a car that parks. A storm also jumps, but is restless before or after.
 * So the answer may change with each new minute: a new jump is a step until what follows shows otherwise.
 */
export function findSteps(values: Vector[], first: number, site: Site): Step[] {
  const reach = clamp(Math.ceil(magnitude(site.noise)), STEP.levelMinutes.fewest, STEP.levelMinutes.most);
  let spans = candidates(values, first, site);
  for (;;) {
    const steps = spans
      .map((span, n, all) => ({ ...span, jump: jumpOver(values, span, reach, all[n - 1], all[n + 1]) }))
      .filter((step) => magnitude(step.jump) >= leastSize(step, site));
    const corrected = removeSteps(values, steps);
    const kept = steps.length < spans.length ? steps : steps.filter((step) => isStep(corrected, step, site));
    if (kept.length === spans.length) return kept;
    spans = kept;
  }
}

/** A change of any shape that ends in the newest stretch of calm, and began in one. It is known only after the fact. */
export function findOffset(values: Vector[], site: Site): Step | undefined {
  const { calmMinutes, longestMinutes } = OFFSET;
  const end = values.length - calmMinutes;
  const after = values.slice(end);
  for (let at = end - STEP.jumpMinutes; at >= Math.max(calmMinutes, end - longestMinutes); at -= STEP.jumpMinutes) {
    const least = leastSize({ at, end: at }, site);
    if (horizontal(minus(values[end], values[at])) < STEP.candidate.jump * least) continue;
    const before = values.slice(at + 1 - calmMinutes, at + 1);
    const jump = minus(medianOf(after), medianOf(before));
    const size = horizontal(jump);
    // A stretch that still holds the start or the end of the change would leave that part of it behind.
    const isFlat = (side: Vector[], edge: Vector[]): boolean =>
      isCalm(side, size, site, OFFSET.leeway) &&
      horizontal(minus(medianOf(edge), medianOf(side))) <= tolerance(size, site);
    if (
      size >= least &&
      isFlat(before, before.slice(-STEP.levelMinutes.fewest)) &&
      isFlat(after, after.slice(0, STEP.levelMinutes.fewest))
    )
      return { at, end, jump };
  }
  return undefined;
}
