import type { DelimitedLayout } from "../format";
import type { Line } from "../row";
import type { RowReader, RowSink } from "./rows";
import { splitCells } from "./splitters";
import { unwrap, withStamp } from "./wrapping";

/** A spreadsheet's error, such as #N/A or #REF!, starts a bad row and not a comment. */
export const COMMENT = /^\s*("?#(?!N\/A|[A-Z/0]+[!?])|\/\/|%)/;
export const EMPTY = /^[\s,;|"\x1a]*$/; // eslint-disable-line no-control-regex

const startsAsNumber = (text: string): boolean => text[0] === "-" || (text[0] >= "0" && text[0] <= "9");

/** Text in columns, with or without a header: CSV, runMag's CSV, and what the csv node saves. */
export class DelimitedReader implements RowReader {
  private readonly preamble: Set<string>;
  /** If so, a line that starts as a number is a row, which saves three tests on nearly every line. */
  private readonly preambleIsWords: boolean;

  constructor(private readonly layout: DelimitedLayout) {
    this.preamble = new Set(layout.preamble);
    this.preambleIsWords = !layout.preamble.some(startsAsNumber);
  }

  read({ number, text }: Line, sink: RowSink): void {
    const { wrapping, delimiter, firstDataLine } = this.layout;
    if (number < firstDataLine) return;
    const { stamp, body, cut } = unwrap(text, wrapping);
    const isSurelyRow = this.preambleIsWords && startsAsNumber(body);
    if (!isSurelyRow && (EMPTY.test(body) || COMMENT.test(body) || this.preamble.has(body.trim()))) return;
    if (cut && /\d/.test(body)) sink.skip("bad");
    else sink.row(withStamp(stamp, splitCells(body, delimiter)));
  }
}
