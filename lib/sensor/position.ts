import { type Field, numberField, toNumber } from "../settings/fields";

const NUMBER = String.raw`\d+(?:[.,]\d+)?`;
/** Degrees, and perhaps minutes and seconds, each with its sign. */
const ANGLE = String.raw`([+\u2212-]?)(${NUMBER})\s*(?:[°º]\s*(?:(${NUMBER})\s*['′’]\s*(?:(${NUMBER})\s*(?:["″”]|''))?)?)?`;
const COORDINATE = new RegExp(String.raw`^\s*([NSEW]?)\s*${ANGLE}\s*([NSEW]?)\s*$`, "i");
const LONGEST_TEXT = 80;

/** Degrees from a text such as "-3.1883" or "3°11′18″ W". `letters` are the positive and the negative direction. NaN for anything else. */
function toDegrees(text: string, letters: string): number {
  const match = text.length < LONGEST_TEXT && COORDINATE.exec(text);
  if (!match) return NaN;
  const [, before, sign, degrees, minutes = "0", seconds = "0", after] = match;
  const letter = (before + after).toUpperCase();
  const isNegative = sign !== "" && sign !== "+";
  if (
    letter.length > 1 ||
    !letters.includes(letter) ||
    (letter && isNegative) ||
    Math.max(toNumber(minutes), toNumber(seconds)) >= 60
  )
    return NaN;
  const size = toNumber(degrees) + toNumber(minutes) / 60 + toNumber(seconds) / 3600;
  return isNegative || letter === letters[1] ? -size : size;
}

export function coordinateField(letters: "NS" | "EW", lowest: number, highest: number): Field<number> {
  const field = numberField("", lowest, highest, "degrees");
  return {
    ...field,
    parse(value) {
      const degrees = typeof value === "string" ? toDegrees(value, letters) : NaN;
      return field.parse(Number.isNaN(degrees) ? value : degrees);
    },
  };
}

/** A whole position, such as "55.9533, -3.1883" or "55°57′N 3°11′W". One number with a decimal comma is none. */
export function parsePosition(pasted: string): { latitude: number; longitude: number } | undefined {
  const text = pasted.trim().replace(/^\(|\)$/g, "");
  if (text.length > LONGEST_TEXT || !Number.isNaN(toDegrees(text, "NS")) || !Number.isNaN(toDegrees(text, "EW")))
    return undefined;
  // A separator with a space comes first, since a bare comma may be decimal.
  const separators = [...text.matchAll(/[,;/]\s+|[;/]|\s+/g), ...text.matchAll(/,|(?<=[NSEW])/gi)];
  for (const { index, 0: separator } of separators) {
    const parts = [text.slice(0, index), text.slice(index + separator.length)];
    // The latitude comes first, unless the letters say otherwise.
    if (/[EW]/i.test(parts[0])) parts.reverse();
    const latitude = toDegrees(parts[0], "NS");
    const longitude = toDegrees(parts[1], "EW");
    if (Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180)
      return { latitude: Number(latitude.toFixed(6)), longitude: Number(longitude.toFixed(6)) };
  }
  return undefined;
}
