import { median } from "../../signal/statistics";
import { magnitude } from "../../signal/vector";
import type { Columns } from "../format";
import { type Entry, type ReadOptions, recordingError, type Unit } from "../row";
import { scaleOf } from "../text/units";

/** The sizes that a field near the Earth's has in each unit. The doubtful ones could also be µT, near a magnet or a shield. */
const SIZES: { unit: Unit; lowest: number; highest: number; doubtful?: true }[] = [
  { unit: "uT", lowest: 9.6, highest: 10, doubtful: true }, // Or gravity.
  { unit: "uT", lowest: 2, highest: 200 },
  { unit: "nT", lowest: 2000, highest: 200_000 },
  { unit: "T", lowest: 2e-6, highest: 2e-4 },
  { unit: "mG", lowest: 220, highest: 680, doubtful: true },
  { unit: "G", lowest: 0.22, highest: 0.68, doubtful: true },
  { unit: "mT", lowest: 0.022, highest: 0.068, doubtful: true },
];
/** In µT: the Earth's field, with room for an uncalibrated sensor. */
const EARTH = { lowest: 20, highest: 80, factor: 1.5 };
/** A misplaced separator moves a value a thousandfold, and so out of this span. */
const WEAKEST_MICROTESLA = 0.2;
const STRONGEST_MICROTESLA = 1400;

/** µT in one unit, on this axis. */
export function microteslaIn(unit: Unit, axis: number, { cycleCounts, countsPerMicrotesla }: ReadOptions): number {
  return unit === "counts" && countsPerMicrotesla ? 1 / countsPerMicrotesla : scaleOf(unit, cycleCounts[axis]);
}

/** Whether a field of this size, in this unit, could be the Earth's at the sensor. */
function fitsEarth(size: number, unit: Unit, options: ReadOptions): boolean {
  const microtesla = size * microteslaIn(unit, 0, options);
  const expected = options.expectedMicrotesla;
  if (!expected) return microtesla >= EARTH.lowest && microtesla <= EARTH.highest;
  return microtesla >= expected / EARTH.factor && microtesla <= expected * EARTH.factor;
}

function unitOfSize(size: number, whole: boolean, options: ReadOptions): Unit {
  const { words } = options;
  const match = SIZES.find(({ lowest, highest }) => size >= lowest && size <= highest);
  const fits = (unit: Unit | undefined): boolean => unit !== undefined && fitsEarth(size, unit, options);
  const cause = `The ${words.source} names no unit, and its field is about ${Number(size.toPrecision(3))}`;
  const cure = whole ? `${words.unit}, and for counts also ${words.gain}` : words.unit;
  const unit = whole && fits("counts") && !fits(match?.unit) ? "counts" : match?.unit;
  if (!unit) throw recordingError(`${cause}, which is not the Earth's in any unit. Set ${cure}.`);
  // Whole numbers of a few thousand may be counts, or a weak field in nT.
  const isConfirmed = fits(unit) && (unit === "nT" || options.expectedMicrotesla !== undefined);
  if (whole && size > 200 ? !isConfirmed : match?.doubtful)
    options.warn(`${cause}, so it is read as ${nameOf(unit, options)}. If that is wrong, set ${cure}.`);
  return unit;
}

function nameOf(unit: Unit, { cycleCounts, countsPerMicrotesla }: ReadOptions): string {
  return unit === "counts" && !countsPerMicrotesla ? `counts at cycle count ${cycleCounts[0]}` : unit;
}

function checkStatedUnit(size: number, unit: Unit, options: ReadOptions): void {
  const { words } = options;
  const microtesla = Number((size * microteslaIn(unit, 0, options)).toPrecision(3));
  const { lowest, highest } = unit === "counts" ? EARTH : { lowest: WEAKEST_MICROTESLA, highest: STRONGEST_MICROTESLA };
  if (!(microtesla < lowest || microtesla > highest) || (unit === "counts" && options.countsPerMicrotesla)) return;
  const cure = unit === "counts" ? `set ${words.gain}` : `save it without thousands separators, or set ${words.unit}`;
  options.warn(
    `In ${nameOf(unit, options)}, the ${words.source}'s field is about ${microtesla} µT. If that is wrong, ${cure}.`,
  );
}

/** The unit of each axis: from a column of units, else the setting, else the headings, else the size of the field. */
export function chooseUnits(
  { units, unitColumn, ownMessages }: Pick<Columns, "units" | "unitColumn" | "ownMessages">,
  head: Entry[],
  options: ReadOptions,
): { units: Unit[]; isGuess: boolean } {
  const { replayUnit, words } = options;
  const all = (unit: Unit, isGuess = false): ReturnType<typeof chooseUnits> => ({ units: [unit, unit, unit], isGuess });
  const size = median(head.map(({ values }) => magnitude(values)));
  if (replayUnit !== "auto" && unitColumn === undefined) {
    if (replayUnit === "counts" && options.isStream) checkStatedUnit(size, replayUnit, options);
    return all(replayUnit);
  }
  if (units) {
    checkStatedUnit(size, units[0], options);
    return { units, isGuess: false };
  }
  const whole = head.every(({ values }) => values.every((value) => Number.isInteger(value || 0)));
  if (!ownMessages || size > STRONGEST_MICROTESLA) {
    const unit = unitOfSize(size, whole, options);
    return all(unit, unit !== "uT");
  }
  if (fitsEarth(size, "mG", options))
    options.warn(`The ${words.source} names no unit, and is read as µT. If it is in mG, set ${words.unit}.`);
  return all("uT");
}
