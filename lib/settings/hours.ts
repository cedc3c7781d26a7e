import { type Field, refuse } from "./fields";

/** In minutes since local midnight. If `until` is the earlier, they span midnight. */
export interface Hours {
  from: number;
  until: number;
}

const CLOCK = String.raw`([01]?\d|2[0-4])(?:[:.]([0-5]\d))?`;
const HOURS = new RegExp(String.raw`^\s*${CLOCK}\s*[-–]\s*${CLOCK}\s*$`);

export const hoursField: Field<Hours> = {
  default: "",
  parse(value) {
    const [, ...parts] = (typeof value === "string" && HOURS.exec(value)) || [];
    const [from, until] = [0, 2].map((at) => 60 * Number(parts[at]) + Number(parts[at + 1] ?? 0));
    return from >= 0 && from !== until ? { from, until } : refuse('two different times, such as "22:00-06:00"', value);
  },
};

export function isWithin({ from, until }: Hours, wallMs: number): boolean {
  const date = new Date(wallMs);
  const minute = 60 * date.getHours() + date.getMinutes();
  return from < until ? minute >= from && minute < until : minute >= from || minute < until;
}

/** In seconds. */
export function lengthOfHours({ from, until }: Hours): number {
  return 60 * (until > from ? until - from : until - from + 24 * 60);
}

/** The local hours between two moments, as the field reads them. */
export function hoursText(fromMs: number, untilMs: number): string {
  return [fromMs, untilMs].map((wallMs) => new Date(wallMs).toTimeString().slice(0, 5)).join("-");
}
