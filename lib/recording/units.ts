import { median } from "../numbers";
import { magnitude, type Vector } from "../vector";
import { type Entry, type Format, type ReadOptions, recordingError } from "./row";

export const MICROTESLA_IN = { uT: 1, nT: 1e-3, mG: 0.1, G: 100, mT: 1e3, T: 1e6 };
type Unit = keyof typeof MICROTESLA_IN;

const UNIT_WORDS: [RegExp, Unit][] = [
  [/^(ut|microteslas?)$/, "uT"],
  [/^(nt|nanoteslas?|gammas?)$/, "nT"],
  [/^(mg|mgauss|milligauss)$/, "mG"],
  [/^(g|gs|gauss)$/, "G"],
  [/^(mt|milliteslas?)$/, "mT"],
  [/^(t|teslas?)$/, "T"],
];

/** The sizes that a field near the Earth's has in each unit. The last two could also be µT, near a magnet or a shield. */
const SIZES: { unit: Unit; lowest: number; highest: number; doubtful?: true }[] = [
  { unit: "uT", lowest: 2, highest: 200 },
  { unit: "nT", lowest: 2000, highest: 200_000 },
  { unit: "mG", lowest: 220, highest: 680, doubtful: true },
  { unit: "G", lowest: 0.22, highest: 0.68, doubtful: true },
];
/** A misplaced separator moves a value a thousandfold, and so out of this span. */
const WEAKEST_MICROTESLA = 0.2;
const STRONGEST_MICROTESLA = 1400;

/** µT in the unit that a lower-case word names. */
export function scaleOfWord(word: string): number | undefined {
  const unit = UNIT_WORDS.find(([pattern]) => pattern.test(word))?.[1];
  return unit && MICROTESLA_IN[unit];
}

/** µT for one unit of each axis: from the setting, else the file's own word, else the size of the field. */
export function chooseScales(format: Format, head: Entry[], options: ReadOptions): Vector {
  const all = (unit: Unit): Vector => [MICROTESLA_IN[unit], MICROTESLA_IN[unit], MICROTESLA_IN[unit]];
  if (options.replayUnit !== "auto") return all(options.replayUnit);
  const size = median(head.map(({ values }) => magnitude(values)));
  if (format.scales) {
    const microtesla = Number((size * format.scales[0]).toPrecision(3));
    if (microtesla < WEAKEST_MICROTESLA || microtesla > STRONGEST_MICROTESLA) {
      options.warn(
        `In the unit that it names, the recording's field is about ${microtesla} µT. If that is wrong, save it without thousands separators, or set replayUnit.`,
      );
    }
    return format.scales;
  }
  const match = SIZES.find(({ lowest, highest }) => size >= lowest && size <= highest);
  if (format.ownMessages && size <= STRONGEST_MICROTESLA) return all("uT");
  const cause = `The recording names no unit, and its field is about ${Number(size.toPrecision(3))}`;
  if (!match) throw recordingError(`${cause}, which is not the Earth's in any unit. Set replayUnit.`);
  if (match.doubtful) options.warn(`${cause}, so it is read as ${match.unit}. If that is wrong, set replayUnit.`);
  return all(match.unit);
}
