import { axisIndexes, isFieldAxis, readName } from "../names";
import { splitUnit } from "../numerals";
import type { Cells, Dialect, Line } from "../row";
import { unitOfWord } from "../units";
import { namesAxes } from "./delimited";
import { type Unwrapper, withStamp } from "./wrapping";

const LONGEST_LINE = 4000;
const LABEL = /[a-z)\]]\s*[:=]\s*[([]?\s*[+-]?\.?\d|(^|[\s,;/_])[xyz] +[+-]?\d/i;
const WRITTEN_TIME = String.raw`(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?`;
/** A time or a number, and the word after it unless that is the next label. */
const valuePattern = (point: string): RegExp =>
  new RegExp(
    String.raw`(?<![\w.^])(${WRITTEN_TIME}|[+\u2212-]?(?:\d+(?:${point}\d+)?|\.\d+)(?:e[+-]?\d+)?|nan\b|ovf\b)( ?[a-zµμ]+\b(?!\s*[:=]))?`,
    "gi",
  );
const VALUE = { point: valuePattern("\\."), comma: valuePattern(",") };
/** Lists whose label does not say what they hold. MotionCal's have three sensors, with the raw field in 0.1 µT. */
const LISTS: Record<string, string[]> = { "raw 9": ["acc", "gyro", "raw mag mG"], "uni 9": ["acc", "gyro", "mag uT"] };

/** A line as its values, each with the text before it. Lines of one `shape` differ only in their values. */
interface Parts {
  labels: string[];
  cells: string[];
  shape: string;
}

function partsOf(body: string, pattern: RegExp): Parts {
  const [labels, cells]: string[][] = [[], []];
  let at = 0;
  for (const { 1: value, 2: word = "", index } of body.slice(0, LONGEST_LINE).matchAll(pattern)) {
    labels.push(body.slice(at, index).trim());
    cells.push(value + (unitOfWord(word.trim()) ? word : ""));
    at = index + cells[cells.length - 1].length;
  }
  return {
    labels,
    cells,
    shape: labels.map((label, n) => `${label}#${splitUnit(cells[n])[1]}`).join("") + body.slice(at).trim(),
  };
}

/** A heading for each value. "Mag X: 1 Y: 2" shares its first word, and "Mag: 1, 2, 3" is x, y and z. */
function headingsOf({ labels, cells, shape }: Parts, title: string): string[] {
  const texts = labels.map((label) => label.replace(/^[\s,;|]+|[\s:=([]+$/g, ""));
  const ending = shape.slice(shape.lastIndexOf("#") + 1);
  let context = title;
  const headings = texts.map((text, at) => {
    const own = /[a-z]/i.test(text);
    const first = own ? at : texts.findLastIndex((each, before) => before < at && /[a-z]/i.test(each));
    const length = [...texts, "end"].findIndex((each, after) => after > first && /[a-z]/i.test(each)) - first;
    const list =
      first < 0
        ? undefined
        : (LISTS[`${texts[first].toLowerCase()} ${length}`] ??
          (length === 3 ? [texts[first].replace(/\bx\W*y\W*z\b/i, "")] : undefined));
    if (list) return `${list[Math.floor((at - first) / 3)]} ${"xyz"[(at - first) % 3]}`;
    const { axis, words } = readName(text);
    if (axis && words.length > 1 && /^(?!.*\b[uµn]T\b).*[a-z]{2}|:/i.test(text) && axis === "x")
      context = text.replace(/\bx\b|(?<=[a-z_])x\b/i, "");
    return axis && words.length === 1 ? `${context} ${text}`.trim() : own ? text : "";
  });
  // A unit at the end, such as m/s^2, tells whose axes these are.
  const unitOf = (at: number): string => (headings.length <= 3 ? ending : splitUnit(cells[at])[1]);
  return headings.map((heading, at) => (/[a-z]/i.test(unitOf(at)) ? `${heading} (${unitOf(at)})` : heading));
}

export function looksLabelled(head: Line[], unwrap: Unwrapper): boolean {
  // Under a header, a label is just part of a note.
  if (
    head
      .slice(0, 20)
      .some(({ text }) => !LABEL.test(text.slice(0, LONGEST_LINE)) && namesAxes(text.split(/[,;\t|]/, 100), 2))
  )
    return false;
  const bodies = head
    .map(({ text }) => unwrap(text).body.slice(0, LONGEST_LINE))
    .filter((body) => /\d/.test(body))
    .slice(-100);
  return bodies.filter((body) => LABEL.test(body) && !/^\s*#|"/.test(body)).length > bodies.length / 2;
}

/** What programs print to a serial monitor: labelled values, on one line or several, among other sensors' and messages. */
export class Labelled implements Dialect {
  readonly kind = "labelled";
  readonly headings: string[];
  readonly titles: string[];
  readonly rows: string[][];
  private readonly pattern: RegExp;
  /** The lines of one reading, in order, and the other lines that the file repeats. Each key is a title and a shape. */
  private readonly keys: string[];
  private readonly others: Set<string>;
  private title = "";
  private open: { cells: string[]; lines: number; broken: boolean } | undefined;

  constructor(
    head: Line[],
    private readonly unwrap: Unwrapper,
  ) {
    const bodies = head.map(({ text }) => unwrap(text).body);
    const commaParts = bodies.filter((body) => /\d,\d+\D+\d+,\d/.test(body) && !/\d\.\d|\d,-?\d+,-?\d/.test(body));
    this.pattern = commaParts.length > bodies.length / 4 ? VALUE.comma : VALUE.point;
    const seen = new Map<string, { headings: string[]; times: number }>();
    for (const body of bodies) {
      const [key, parts] = this.read(body);
      if (parts.cells.length > 0)
        seen.set(key, {
          headings: seen.get(key)?.headings ?? headingsOf(parts, this.title),
          times: (seen.get(key)?.times ?? 0) + 1,
        });
    }
    const most = Math.max(...[...seen.values()].map(({ times }) => times));
    const usual = [...seen].filter(([, { times }]) => times > most / 10 && times >= Math.min(2, most));
    const names = usual.flatMap(([key, { headings, times }]) =>
      headings.map((heading) => ({ ...readName(heading), key, times })),
    );
    // Of two lines with the same names, the rarer is a damaged form of the other.
    const ranked = names.map((name) => ({ ...name, rank: name.rank + name.times / (2 * most) }));
    const best = (axisIndexes(ranked) ?? [...ranked.keys()].filter((at) => isFieldAxis(ranked[at]))).filter(
      (at) => at >= 0,
    );
    const widest = usual
      .toSorted(([, a], [, b]) => b.times * b.headings.length - a.times * a.headings.length)
      .slice(0, 1);
    const used = names.filter(
      (name, at) => best.includes(at) || (name.isTime && name.times >= names[best[0]]?.times - 1),
    );
    const chosen = best.length > 0 ? usual.filter(([key]) => used.some((name) => name.key === key)) : widest;
    // A capture may begin within a reading that has a line for each axis.
    const order = chosen.map(([key]) => used.find((name) => name.key === key && name.axis)?.axis ?? "t").join("");
    const start = /^y?z.*x/.test(order) && !order.includes("zy") ? order.indexOf("z") + 1 : 0;
    const lines = [...chosen.slice(start), ...chosen.slice(0, start)];
    this.keys = lines.map(([key]) => key);
    this.others = new Set(
      usual
        .map(([key]) => key)
        .filter((key) => !this.keys.some((own) => own.startsWith(key) && seen.get(key)!.times < most / 2)),
    );
    this.headings = withStamp(
      unwrap(head[0].text).stamp === undefined ? undefined : "time",
      lines.flatMap(([, { headings }]) => headings),
    );
    this.titles = [];
    this.rows = head.flatMap((line) => this.cellsOf(line)).filter((cells) => cells !== "bad");
    this.open = undefined;
    this.title = "";
  }

  cellsOf({ text }: Line): (Cells | "bad")[] {
    const { stamp, body } = this.unwrap(text);
    const [key, { cells, shape }] = this.read(body);
    const place = this.keys.indexOf(key);
    if (place < 0) {
      const isCut = shape !== "" && this.keys.some((own) => own.slice(own.indexOf("\n") + 1).startsWith(shape));
      const isMessage =
        !isCut &&
        cells.length < (/[a-z]{3}/i.test(shape) ? 2 : 1) &&
        /^([\w .,:!?'()/*=%°#-]*)$/.test(shape) &&
        !/\b[xyz]\s*[:=]/i.test(shape);
      if (this.others.has(key) || isMessage) return [];
      if (this.keys.length === 1) return ["bad"];
      this.open = { cells: [], lines: 0, ...this.open, broken: true };
      return [];
    }
    const ended = place < (this.open?.lines ?? 0) || (place === 0 && this.open) ? this.finish() : [];
    const open = (this.open ??= { cells: withStamp(stamp, []), lines: 0, broken: false });
    open.broken ||= place !== open.lines;
    open.cells.push(...cells);
    open.lines = place + 1;
    if (open.lines < this.keys.length) return ended;
    this.open = undefined;
    return [...ended, open.broken ? "bad" : open.cells];
  }

  finish(): "bad"[] {
    const unfinished = this.open !== undefined;
    this.open = undefined;
    return unfinished ? ["bad"] : [];
  }

  /** A line without values that names a sensor or a unit, such as "Accelerometer:", is the title of those after it. */
  private read(body: string): [key: string, parts: Parts] {
    const parts = partsOf(body, this.pattern);
    if (parts.cells.length === 0 && /[a-z].*:\s*$/i.test(body) && !readName(body).axis)
      this.title = body.trim().slice(0, 100);
    return [`${this.title}\n${parts.shape}`, parts];
  }
}
