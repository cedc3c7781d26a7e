import { gainCountsPerMicrotesla } from "../../chip/units";
import type { Unit } from "../row";

const MICROTESLA_IN = { uT: 1, nT: 1e-3, pT: 1e-6, mG: 0.1, G: 100, mT: 1e3, T: 1e6 };

const UNIT_WORDS: [RegExp, Unit][] = [
  [/^([uµμ]|mu|micro-?)t(eslas?)?$/i, "uT"],
  [/^((n|nano-?)t(eslas?)?|gammas?)$/i, "nT"],
  [/^(p|pico-?)t(eslas?)?$/i, "pT"],
  [/^(mg|mga|mgauss|milli-?gauss)$/i, "mG"],
  [/^(g|ga|gs|gauss)$/i, "G"],
  [/^(mt|milli-?teslas?)$/i, "mT"],
  [/^(t|teslas?)$/i, "T"],
  [/^(counts?|cts|lsbs?)$/i, "counts"],
];

export function unitOfWord(word: string): Unit | undefined {
  return UNIT_WORDS.find(([pattern]) => pattern.test(word))?.[1];
}

/** Joins a prefix to its unit, as in "Micro-Tesla" or "nano T", so that the unit is never read alone. */
export function joinPrefixes(text: string): string {
  return text.replace(
    /(micro|mikro|milli|nano|pico|(?<![a-z])(?:mu|\\mu|u|n(?=[-_ ]?tesla)))[-_ ]?(tesla|gauss|t(?![a-z]))/gi,
    (whole) =>
      whole
        .toLowerCase()
        .replace(/[-_ \\]/g, "")
        .replace("mikro", "micro"),
  );
}

/** A unit that a title states, such as "Field in nT". Single letters are too easily something else. */
export function unitInTitles(titles: string[]): Unit | undefined {
  const pattern = /(?<![a-z])((mu|[uµμn])t|(micro|nano|pico)tesla|(milli)?gauss|(?<=(raw|in) )counts)\b/gi;
  const units = new Set((joinPrefixes(titles.join(" ")).match(pattern) ?? []).map(unitOfWord));
  return units.size === 1 ? [...units][0] : undefined;
}

/** µT in one unit, on an axis with this cycle count. */
export function scaleOf(unit: Unit, cycleCount: number): number {
  return unit === "counts" ? 1 / gainCountsPerMicrotesla(cycleCount) : MICROTESLA_IN[unit];
}
