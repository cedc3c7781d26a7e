import type { Wrapping } from "../format";
import { isDate, parseClockMs } from "../text/dates";

const TIME = String.raw`(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]+)?\d\d?:\d\d:\d\d(?:[.:]\d+|,\d{3}(?=[ \]]))?(?: ?[AP]M)?(?:Z|[+-]\d\d:?\d\d| UTC)?`;
/** After a bare time, these show that it is no column: a row of its own, a bracket, an object or a label. */
const BODY_START = String.raw`-?\d+\.\d+[,;]|[[({]|[^{,;]*\{|[a-zA-Z][^,;]*[:=]|[xyzXYZ],`;
/** What terminals and loggers put before a line. */
const STAMP = new RegExp(String.raw`^\s*(?:\[([^\]]{8,40})\]\s*|(${TIME})(?:\s*-?>\s*|:? +(?=${BODY_START})))`);
/** Python's tuples, lists and bytes. */
const BRACKETS = /^\s*(?:b?'(.*?)(?:\\r)?(?:\\n)?'|\((.*)\)|\[([^{]*)\]),?\s*$/;

export const NO_WRAPPING: Wrapping = { stamped: false, bracketed: false };

export interface Unwrapped {
  /** The time before the line. Empty if it has none, and missing if the format has none. */
  stamp?: string;
  body: string;
  /** It lacks the brackets that the other lines have. */
  cut?: boolean;
}

function withoutStamp(text: string): Unwrapped {
  const match = STAMP.exec(text);
  const stamp = (match?.[1] ?? match?.[2] ?? "").trim();
  const isTime = stamp !== "" && (isDate(stamp) || !Number.isNaN(parseClockMs(stamp)));
  return match && isTime ? { stamp, body: text.slice(match[0].length) } : { stamp: "", body: text };
}

export function unwrap(text: string, { stamped, bracketed }: Wrapping): Unwrapped {
  const unstamped = stamped ? withoutStamp(text) : { body: text };
  if (!bracketed) return unstamped;
  const match = BRACKETS.exec(unstamped.body);
  return match
    ? { ...unstamped, body: (match[1] ?? match[2] ?? match[3]).replaceAll("'", '"') }
    : { ...unstamped, cut: true };
}

/** The cells of a line, with its stamp as the first. */
export function withStamp(stamp: string | undefined, cells: string[]): string[] {
  return stamp === undefined ? cells : [stamp, ...cells];
}
