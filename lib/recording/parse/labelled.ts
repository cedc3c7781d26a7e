import type { LabelledLayout } from "../format";
import type { Line } from "../row";
import { readName } from "../text/names";
import { unitOfWord } from "../text/units";
import type { RowReader, RowSink } from "./rows";
import { unwrap, withStamp } from "./wrapping";

export const LONGEST_LABELLED_LINE = 4000;
const MOST_VALUES = 64;
const LONGEST_TITLE = 100;
const WRITTEN_TIME = String.raw`(?:\d{4}-\d\d-\d\d[T ])?\d\d?:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?`;

/** A time or a number, and the word after it unless that is the next label. */
function valuePattern(point: string): RegExp {
  const number = String.raw`[+\u2212-]?(?:\d+(?:${point}\d+)?|\.\d+)(?:e[+-]?\d+)?`;
  return new RegExp(String.raw`(?<![\w.^])(${WRITTEN_TIME}|${number}|nan\b|ovf\b)( ?[a-zµμ]+\b(?!\s*[:=]))?`, "gi");
}
const VALUE = { point: valuePattern("\\."), comma: valuePattern(",") };

/** A line as its values, each with the text before it. */
export interface LabelledLine {
  labels: string[];
  cells: string[];
  /** Lines of one shape differ only in their values. */
  shape: string;
  title: string;
  /** The title and the shape. */
  key: string;
}

/** Splits lines into labels and values. One without values that ends in a colon, such as "Accelerometer:", is the title of those after it. */
export class LabelSplitter {
  private title = "";

  constructor(private readonly decimalComma: boolean) {}

  split(body: string): LabelledLine {
    const labels: string[] = [];
    const cells: string[] = [];
    let at = 0;
    let shape = "";
    for (const match of body.slice(0, LONGEST_LABELLED_LINE).matchAll(this.decimalComma ? VALUE.comma : VALUE.point)) {
      const [, value, word = ""] = match;
      const unit = word && unitOfWord(word.trim()) ? word : "";
      const label = body.slice(at, match.index).trim();
      labels.push(label);
      shape += `${label}#${unit.trim()}`;
      at = match.index + value.length + unit.length;
      if (cells.push(value + unit) === MOST_VALUES) break;
    }
    if (cells.length < MOST_VALUES) shape += body.slice(at).trim();
    const isTitle = cells.length === 0 && /:\s*$/.test(body) && /[a-z]/i.test(body) && !readName(body).axis;
    if (isTitle) this.title = body.trim().slice(0, LONGEST_TITLE);
    return { labels, cells, shape, title: this.title, key: `${this.title}\n${shape}` };
  }
}

/** A reading whose lines have begun to come. */
interface OpenReading {
  cells: string[];
  lines: number;
  broken: boolean;
}

/** What programs print to a serial monitor: labelled values, on one line or several, among other sensors' and messages. */
export class LabelledReader implements RowReader {
  private readonly splitter: LabelSplitter;
  private readonly otherLines: Set<string>;
  private open: OpenReading | undefined;

  constructor(private readonly layout: LabelledLayout) {
    this.splitter = new LabelSplitter(layout.decimalComma);
    this.otherLines = new Set(layout.otherLines);
  }

  read({ text }: Line, sink: RowSink): void {
    const { ownLines, wrapping } = this.layout;
    const { stamp, body } = unwrap(text, wrapping);
    const line = this.splitter.split(body);
    const place = ownLines.indexOf(line.key);
    if (place < 0) return this.readOther(line, sink);
    if (place === 0 || place < (this.open?.lines ?? 0)) this.finish(sink);
    const open = this.open ?? { cells: withStamp(stamp, []), lines: 0, broken: false };
    open.broken ||= place !== open.lines;
    open.cells.push(...line.cells);
    open.lines = place + 1;
    this.open = open.lines < ownLines.length ? open : undefined;
    if (this.open) return;
    if (open.broken) sink.skip("bad");
    else sink.row(open.cells);
  }

  finish(sink: RowSink): void {
    if (this.open) sink.skip("bad");
    this.open = undefined;
  }

  private readOther(line: LabelledLine, sink: RowSink): void {
    if (this.otherLines.has(line.key) || line.shape === "" || line.shape === line.title) return;
    if (this.isMessage(line)) sink.skip("message");
    else if (this.layout.ownLines.length === 1) sink.skip("bad");
    else this.open = { cells: [], lines: 0, ...this.open, broken: true };
  }

  private isMessage({ shape, cells }: LabelledLine): boolean {
    const isCutReading = this.layout.ownLines.some((own) => own.slice(own.indexOf("\n") + 1).startsWith(shape));
    const mostValues = /[a-z]{3}/i.test(shape) ? 1 : 0;
    return (
      !isCutReading &&
      cells.length <= mostValues &&
      /^[\w .,:!?'()/*=%°#-]*$/.test(shape) &&
      !/\b[xyz]\s*[:=]/i.test(shape)
    );
  }
}
