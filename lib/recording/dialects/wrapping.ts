import { isDate, parseClockMs } from "../dates";
import type { Line } from "../row";

const TIME = String.raw`(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]+)?\d\d?:\d\d:\d\d(?:[.:]\d+|,\d{3}(?=[ \]]))?(?: ?[AP]M)?(?:Z|[+-]\d\d:?\d\d| UTC)?`;
/** What terminals and loggers put before a line. A bare time counts only where it cannot be a column. */
const STAMP = new RegExp(
  String.raw`^\s*(?:\[([^\]]{8,40})\]\s*|(${TIME})(?:\s*-?>\s*|:? +(?=-?\d+\.\d+[,;]|[[({]|[^{,;]*\{|[a-zA-Z][^,;]*[:=])))`,
);
/** Python's tuples, lists and bytes. */
const BRACKETS = /^\s*(?:b?'(.*?)(?:\\r)?(?:\\n)?'|\((.*)\)|\[([^{]*)\]),?\s*$/;

export interface Unwrapped {
  /** The time before the line. Empty if it has none, and missing if the file has none. */
  stamp?: string;
  body: string;
  /** It lacks the brackets that the other lines have. */
  cut?: boolean;
}

export type Unwrapper = (text: string) => Unwrapped;

function stamped(text: string): Unwrapped {
  const match = STAMP.exec(text);
  const stamp = (match?.[1] ?? match?.[2] ?? "").trim();
  const isTime = stamp !== "" && (isDate(stamp) || !Number.isNaN(parseClockMs(stamp)));
  return isTime ? { stamp, body: text.slice(match![0].length) } : { stamp: "", body: text };
}

/** Takes off what is around most lines of a file, and is no part of their values. */
export function unwrapperFor(head: Line[]): Unwrapper {
  const texts = head
    .map(({ text }) => text)
    .filter((text) => /\d/.test(text))
    .slice(-100);
  const most = (test: (text: string) => unknown): boolean => texts.filter(test).length > texts.length / 2;
  const unstamp: Unwrapper = most((text) => stamped(text).stamp) ? stamped : (body): Unwrapped => ({ body });
  if (!most((text) => BRACKETS.test(unstamp(text).body))) return unstamp;
  return (text) => {
    const { stamp, body } = unstamp(text);
    const match = BRACKETS.exec(body);
    return match
      ? { stamp, body: (match[1] ?? match[2] ?? match[3]).replaceAll("'", '"') }
      : { stamp, body, cut: true };
  };
}

/** The cells or headings of a line, with its stamp as the first. */
export function withStamp(stamp: string | undefined, cells: string[]): string[] {
  return stamp === undefined ? cells : [stamp, ...cells];
}
