import { gainCountsPerMicrotesla } from "../chip/units";
import { median } from "../signal/statistics";
import { magnitude } from "../signal/vector";
import { type Entry, type Format, type ReadOptions, recordingError, type Unit } from "./row";

const MICROTESLA_IN = { uT: 1, nT: 1e-3, mG: 0.1, G: 100, mT: 1e3, T: 1e6 };

const UNIT_WORDS: [RegExp, Unit][] = [
  [/^([uµμ]t|([uµμ]|micro-?)teslas?)$/i, "uT"],
  [/^(nt|nano-?teslas?|gammas?)$/i, "nT"],
  [/^(mg|mga|mgauss|milligauss)$/i, "mG"],
  [/^(g|ga|gs|gauss)$/i, "G"],
  [/^(mt|milliteslas?)$/i, "mT"],
  [/^(t|teslas?)$/i, "T"],
  [/^(counts?|cts|lsbs?)$/i, "counts"],
];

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

export function unitOfWord(word: string): Unit | undefined {
  return UNIT_WORDS.find(([pattern]) => pattern.test(word))?.[1];
}

/** A unit that a title states, such as "Field in nT". Single letters are too easily something else. */
export function unitInTitles(titles: string[]): Unit | undefined {
  const words =
    titles.join(" ").match(/(?<![a-z])([uµμn]t|(micro|nano)tesla|(milli)?gauss|(?<=(raw|in) )counts)\b/gi) ?? [];
  const units = new Set(words.map(unitOfWord));
  return units.size === 1 ? [...units][0] : undefined;
}

/** µT in one unit on an axis. */
export function scaleOf(unit: Unit, axis: number, { cycleCounts }: ReadOptions): number {
  return unit === "counts" ? 1 / gainCountsPerMicrotesla(cycleCounts[axis]) : MICROTESLA_IN[unit];
}

function unitOfSize(size: number, whole: boolean, options: ReadOptions): Unit {
  const { expectedMicrotesla: expected } = options;
  const match = SIZES.find(({ lowest, highest }) => size >= lowest && size <= highest);
  const [lowest, highest] = expected
    ? [expected / EARTH.factor, expected * EARTH.factor]
    : [EARTH.lowest, EARTH.highest];
  const fits = (unit: Unit): boolean =>
    size * scaleOf(unit, 0, options) >= lowest && size * scaleOf(unit, 0, options) <= highest;
  const cause = `The recording names no unit, and its field is about ${Number(size.toPrecision(3))}`;
  const unit = whole && fits("counts") && !(match && fits(match.unit)) ? "counts" : match?.unit;
  if (!unit)
    throw recordingError(
      `${cause}, which is not the Earth's in any unit. Set replayUnit${whole ? ", and for counts also the cycle counts" : ""}.`,
    );
  // Whole numbers of a few thousand may be counts, or a weak field in nT.
  const doubtful = whole && size > 200 ? !fits(unit) || (!expected && unit !== "nT") : match?.doubtful;
  const name = unit === "counts" ? `counts at cycle count ${options.cycleCounts[0]}` : unit;
  if (doubtful)
    options.warn(
      `${cause}, so it is read as ${name}. If that is wrong, set replayUnit${whole ? " (counts or nT, for example)" : ""}.`,
    );
  return unit;
}

/** The unit of each axis: from the setting, else the file's own word, else the size of the field. */
export function chooseUnits(
  format: Pick<Format, "units" | "ownMessages">,
  head: Entry[],
  options: ReadOptions,
): Unit[] {
  const all = (unit: Unit): Unit[] => [unit, unit, unit];
  if (options.replayUnit !== "auto") return all(options.replayUnit);
  const size = median(head.map(({ values }) => magnitude(values)));
  if (!format.units) {
    const whole = head.every(({ values }) => values.every((value) => Number.isInteger(value || 0)));
    if (!format.ownMessages || size > STRONGEST_MICROTESLA) return all(unitOfSize(size, whole, options));
    if (size > 10 * EARTH.lowest && size < 10 * EARTH.highest)
      options.warn("The recording names no unit, and is read as µT. If it is in mG, set replayUnit.");
    return all("uT");
  }
  const microtesla = Number((size * scaleOf(format.units[0], 0, options)).toPrecision(3));
  const inCounts = format.units[0] === "counts";
  if (
    microtesla < (inCounts ? EARTH.lowest : WEAKEST_MICROTESLA) ||
    microtesla > (inCounts ? EARTH.highest : STRONGEST_MICROTESLA)
  ) {
    const cure = inCounts
      ? "set the cycle counts that it was recorded with"
      : "save it without thousands separators, or set replayUnit";
    options.warn(
      `In the unit that it names, the recording's field is about ${microtesla} µT. If that is wrong, ${cure}.`,
    );
  }
  return format.units;
}
