import { type Vector, vectorOf } from "../../signal/vector";
import { isAllZero } from "../detect/detect";
import { parserFor } from "../parse/parser";
import type { Entry, Extras, Parser, Sink, Skip } from "../row";
import { endsLine, Framer, type Piece } from "./framer";
import type { Recognised } from "./recognise";

/** A reading from a stream, in µT. A time before 1990 counts from some start, such as the sender's boot. */
export interface StreamRow extends Extras {
  timeMs: number | undefined;
  microtesla: Vector;
}

/** What one piece gave. */
export interface PieceResult {
  rows: StreamRow[];
  /** The last line that should be reported. */
  unreadable?: string;
  /** How many lines were damaged readings or other text. */
  skipped: number;
  otherSensor?: string;
}

const wordsOf = (text: string): string[] => text.match(/[a-z]{3,}/gi) ?? [];

/** Reads a stream's pieces by one format. */
export class LineReader implements Sink {
  readonly framer: Framer;
  private readonly parser: Parser;
  private lastGoodLine = "";
  private result: PieceResult = { rows: [], skipped: 0 };
  private line = "";
  private isOwnMessage = false;
  private lost = 0;

  constructor(
    readonly recognised: Recognised,
    cycleCounts: Vector,
  ) {
    this.framer = new Framer(recognised.framing);
    this.parser = parserFor(recognised.format, cycleCounts);
  }

  read(piece: Piece): PieceResult {
    this.isOwnMessage = this.framer.framing === "messages" && !endsLine(piece) && !piece.text.includes("\n");
    this.result = { rows: [], skipped: 0 };
    for (const line of this.framer.push(piece)) {
      this.line = line.text;
      this.parser.parse(line, this);
    }
    return this.result;
  }

  entry({ values, timeMs, lost, temperature, humFiltered }: Entry): void {
    const { scales, zerosAreGaps } = this.recognised;
    if (zerosAreGaps && isAllZero(values)) return this.skip("gap");
    const microtesla = vectorOf((axis) => values[axis] * scales[axis]);
    this.result.rows.push({
      timeMs,
      microtesla,
      lost: this.lost > 0 ? this.lost + (lost ?? 0) : lost,
      temperature,
      humFiltered,
    });
    this.lost = 0;
    this.lastGoodLine = this.line;
  }

  skip(reason: Skip): void {
    const isText = reason === "message" || (reason === "bad" && this.isBanner());
    if (!isText) this.lost++;
    if (reason === "gap") return;
    this.result.skipped++;
    // Between a serial port's lines, text is a banner. As a message of its own, it was meant as a reading.
    if (!isText || this.isOwnMessage) this.result.unreadable = this.line;
  }

  otherSensor(name: string): void {
    this.result.otherSensor = name;
  }

  private isBanner(): boolean {
    const isNew = (word: string): boolean => !this.lastGoodLine.includes(word) && !/^(nan|inf|ovf|null)$/i.test(word);
    return !/\d/.test(this.line) || wordsOf(this.line).some(isNew);
  }
}
