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

/** Whether a field of this size, in this unit, could be the Earth's at the sensor. */
function fitsEarth(size: number, unit: Unit, { expectedMicrotesla: expected, cycleCounts }: ReadOptions): boolean {
  const microtesla = size * scaleOf(unit, cycleCounts[0]);
  if (!expected) return microtesla >= EARTH.lowest && microtesla <= EARTH.highest;
  return microtesla >= expected / EARTH.factor && microtesla <= expected * EARTH.factor;
}

function unitOfSize(size: number, whole: boolean, options: ReadOptions): Unit {
  const match = SIZES.find(({ lowest, highest }) => size >= lowest && size <= highest);
  const fits = (unit: Unit | undefined): boolean => unit !== undefined && fitsEarth(size, unit, options);
  const cause = `The recording names no unit, and its field is about ${Number(size.toPrecision(3))}`;
  const unit = whole && fits("counts") && !fits(match?.unit) ? "counts" : match?.unit;
  if (!unit) {
    throw recordingError(
      `${cause}, which is not the Earth's in any unit. Set replayUnit${whole ? ", and for counts also the cycle counts" : ""}.`,
    );
  }
  // Whole numbers of a few thousand may be counts, or a weak field in nT.
  const isConfirmed = fits(unit) && (unit === "nT" || options.expectedMicrotesla !== undefined);
  if (whole && size > 200 ? !isConfirmed : match?.doubtful) warnOfGuess(cause, unit, whole, options);
  return unit;
}

function warnOfGuess(cause: string, unit: Unit, whole: boolean, options: ReadOptions): void {
  const name = unit === "counts" ? `counts at cycle count ${options.cycleCounts[0]}` : unit;
  options.warn(
    `${cause}, so it is read as ${name}. If that is wrong, set replayUnit${whole ? " (counts or nT, for example)" : ""}.`,
  );
}

function checkStatedUnit(size: number, unit: Unit, options: ReadOptions): void {
  const microtesla = Number((size * scaleOf(unit, options.cycleCounts[0])).toPrecision(3));
  const { lowest, highest } = unit === "counts" ? EARTH : { lowest: WEAKEST_MICROTESLA, highest: STRONGEST_MICROTESLA };
  if (!(microtesla < lowest || microtesla > highest)) return;
  const cure =
    unit === "counts"
      ? "set the cycle counts that it was recorded with"
      : "save it without thousands separators, or set replayUnit";
  options.warn(
    `In the unit that it names, the recording's field is about ${microtesla} µT. If that is wrong, ${cure}.`,
  );
}

/** The unit of each axis: from the setting, else the file's own word, else the size of the field. */
export function chooseUnits(
  { units, ownMessages }: Pick<Columns, "units" | "ownMessages">,
  head: Entry[],
  options: ReadOptions,
): Unit[] {
  const all = (unit: Unit): Unit[] => [unit, unit, unit];
  if (options.replayUnit !== "auto") return all(options.replayUnit);
  const size = median(head.map(({ values }) => magnitude(values)));
  if (units) {
    checkStatedUnit(size, units[0], options);
    return units;
  }
  const whole = head.every(({ values }) => values.every((value) => Number.isInteger(value || 0)));
  if (!ownMessages || size > STRONGEST_MICROTESLA) return all(unitOfSize(size, whole, options));
  if (fitsEarth(size, "mG", options))
    options.warn("The recording names no unit, and is read as µT. If it is in mG, set replayUnit.");
  return all("uT");
}
