export interface Volume {
  amount: number;
  unit: string;
}

export const MEDIA = ["water", "gas"] as const;
export type Medium = (typeof MEDIA)[number];

const LITRES: [name: string, spellings: RegExp, litres: number][] = [
  ["L", /^(l|lit(re|er)s?)$/i, 1],
  ["m³", /^(m[³3]|m\^3|cbm)$/i, 1000],
  ["gal", /^(gal|gallons?)$/i, 3.785411784],
  ["ft³", /^(ft[³3]|cf|cu ?ft)$/i, 28.316846592],
  ["CCF", /^ccf$/i, 2831.6846592],
];
/** A small water meter's magnet turns for about 0.01 L, and a gas meter's last drum for up to 100 L. */
const LIKELY_LITRES_PER_TURN = { least: 0.002, most: 300 };

const rowOf = (unit: string | undefined): (typeof LITRES)[number] | undefined =>
  LITRES.find(([, spellings]) => spellings.test(unit ?? ""));

/** A unit in its usual spelling. */
export const knownUnit = (unit: string | undefined): string | undefined => rowOf(unit)?.[0];

/** A volume in another unit. It is unchanged if either unit is not known. */
export function converted(volume: number, from: string | undefined, to: string | undefined): number {
  const litresInFrom = rowOf(from)?.[2];
  const litresInTo = rowOf(to)?.[2];
  if (litresInFrom === undefined || litresInTo === undefined) return volume;
  return volume * (litresInFrom / litresInTo);
}

export function isLikelyPerTurn(volume: number, unit: string | undefined): boolean {
  const litres = converted(volume, unit, "L");
  return !knownUnit(unit) || (litres >= LIKELY_LITRES_PER_TURN.least && litres <= LIKELY_LITRES_PER_TURN.most);
}

export function volumeText(volume: number, unit: string | undefined): string {
  return `${Number(volume.toPrecision(volume < 1000 ? 3 : 7))} ${unit ?? "turns"}`;
}
