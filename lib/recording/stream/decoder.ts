import type { Clock } from "../../clock";
import { quote, reasonOf } from "../../errors";
import type { Understanding } from "../format";
import type { ReadOptions } from "../row";
import { endsLine, type Piece } from "./framer";
import { LineReader, type PieceResult, type StreamRow } from "./line-reader";
import { recognise, type Recognised } from "./recognise";

/** The pieces that a format is found from. It is found again each time that they double, until it has seen enough readings. */
const HEAD = { pieces: 2000, characters: 32 * 1024, enoughReadings: 32 };
/** The first attempt waits for the rest of a reading. Later ones are spaced out, so that unreadable input costs little. */
const ATTEMPT_AFTER_MS = { first: 100, longest: 800 };
/** Text that stays unreadable is reported after this long. A serial port gets longer, for its start-up banner. */
const REPORT_AFTER_MS = { message: 500, line: 4000 };
/** After this many unreadable lines in a row the sender may have a new format, which must then give this many readings. */
const CHANGE = { lines: 4, readings: 3 };
/** A line without a line end is taken as whole after this long. */
const FLUSH_AFTER_MS = 500;

export interface DecoderEvents {
  rows(rows: StreamRow[], arrivalMs: number): void;
  /** Why some input is no reading. */
  unreadable(reason: string): void;
  otherSensor(name: string): void;
  recognised(format: Recognised): void;
}

/** A bounded list of pieces. */
class Head {
  pieces: Piece[] = [];
  private characters = 0;

  add(piece: Piece): void {
    this.pieces.push(piece);
    this.characters += piece.text.length;
    while (this.pieces.length > HEAD.pieces || (this.characters > HEAD.characters && this.pieces.length > 1)) {
      this.characters -= this.pieces.shift()!.text.length;
    }
  }

  get isFull(): boolean {
    return this.pieces.length >= HEAD.pieces / 2 || this.characters >= HEAD.characters / 2;
  }
}

/**
 * Reads one sender's stream. It holds the first pieces until their format is known, and none of them is lost. It keeps a
 * format through damage, and changes it only when the lines that it cannot read show another.
 */
export class StreamDecoder {
  private reader: LineReader | undefined;
  /** The pieces since the last reading, or since the start. */
  private unread = new Head();
  private skippedLines = 0;
  /** The pieces that the format came from, while more of them may still correct it. */
  private evidence: { head: Head; nextCount: number; delivered: number } | undefined;
  private cancelTimer: (() => void) | undefined;
  private waitMs = ATTEMPT_AFTER_MS.first;
  private latest: Piece | undefined;
  private reported: Piece | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly options: () => ReadOptions,
    private readonly events: DecoderEvents,
  ) {}

  get understanding(): Understanding | undefined {
    return this.reader?.recognised.understanding;
  }

  get isMidLine(): boolean {
    const last = this.unread.pieces.at(-1);
    return this.reader
      ? this.reader.framer.isMidLine
      : last !== undefined && !endsLine(last) && last.text.includes("{");
  }

  /** A piece that `isWhole`, such as an object, needs no others to be understood. */
  push(piece: Piece, isWhole = false): void {
    this.latest = piece;
    if (this.reader) return this.read(this.refined(this.reader, piece), piece);
    this.unread.add(piece);
    if (isWhole) this.attemptWhole();
    else if (this.unread.isFull && this.waitMs === ATTEMPT_AFTER_MS.first) this.attempt();
    else this.attemptSoon();
  }

  /** The sender has given a reading in another form, so the lines before it were its banner. */
  dropBanner(): void {
    const { pieces } = this.unread;
    if (!this.reader && pieces.length > 0 && pieces.every(endsLine)) this.forgetUnread();
  }

  close(): void {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
  }

  private read(reader: LineReader, piece: Piece): void {
    const result = reader.read(piece);
    this.deliver(result, piece);
    if (result.rows.length === 0 && !result.otherSensor) {
      this.unread.add(piece);
      this.skippedLines += result.skipped;
      // Whole messages without line ends would pile up in one line.
      if (this.skippedLines >= CHANGE.lines || reader.framer.isMidLine) this.attemptSoon(reader.framer.isMidLine);
    } else if (this.unread.pieces.length > 0) this.forgetUnread();
  }

  private deliver({ rows, unreadable, otherSensor }: PieceResult, { arrivalMs }: Piece): void {
    if (this.evidence) this.evidence.delivered += rows.length;
    if (rows.length > 0) this.events.rows(rows, arrivalMs);
    if (otherSensor !== undefined) this.events.otherSensor(otherSensor);
    if (unreadable !== undefined)
      this.events.unreadable(`${quote(unreadable)} is not a whole reading like the ones before it.`);
  }

  private forgetUnread(): void {
    this.close();
    this.unread = new Head();
    this.skippedLines = 0;
    this.waitMs = ATTEMPT_AFTER_MS.first;
  }

  private attemptSoon(isMidLine = false): void {
    this.cancelTimer ??= this.clock.after(isMidLine ? FLUSH_AFTER_MS : this.waitMs, () => this.attempt());
  }

  private attemptWhole(): void {
    const { pieces } = this.unread;
    this.forgetUnread();
    const found = this.recognise(pieces);
    if (typeof found === "string") this.events.unreadable(`${quote(pieces[0].text)} is no reading. ${found}`);
    else this.adopt(found, pieces);
  }

  private attempt(): void {
    this.close();
    this.waitMs = Math.min(2 * this.waitMs, ATTEMPT_AFTER_MS.longest);
    const { pieces } = this.unread;
    const found = this.recognise(pieces);
    if (typeof found !== "string" && this.isConvincing(found)) {
      this.forgetUnread();
      return this.adopt(found, pieces);
    }
    const last = pieces.at(-1);
    if (this.reader || !last || last === this.reported) return;
    if (this.clock.nowMs() - pieces[0].arrivalMs < REPORT_AFTER_MS[pieces.some(endsLine) ? "line" : "message"])
      return this.attemptSoon();
    this.reported = last;
    if (typeof found === "string") this.events.unreadable(`${quote(last.text.trim())} is no reading. ${found}`);
  }

  /** One line of a banner can pass for a reading, as in "Cycle counts: 200 200 200". */
  private isConvincing({ entries, warnings, understanding }: Recognised): boolean {
    if (this.reader) return entries.length >= CHANGE.readings;
    if (entries.length !== 1) return entries.length > 1 || understanding.kind === "iaga";
    const isQuiet =
      this.latest &&
      (endsLine(this.latest) || this.clock.nowMs() - this.latest.arrivalMs >= ATTEMPT_AFTER_MS.first / 2);
    return isQuiet === true && warnings.length === 0 && new Set(entries[0].values).size > 1;
  }

  /** The format of these pieces, or why they have none. */
  private recognise(pieces: Piece[]): Recognised | string {
    try {
      return recognise(pieces, this.options(), this.clock.wallMs());
    } catch (error) {
      return reasonOf(error);
    }
  }

  private adopt(found: Recognised, pieces: Piece[]): void {
    const head = new Head();
    for (const piece of pieces) head.add(piece);
    this.evidence = { head, nextCount: 2 * pieces.length, delivered: 0 };
    const reader = this.use(found);
    for (const piece of pieces) this.deliver(reader.read(piece), piece);
    if (pieces.length === 1 && reader.framer.isMidLine) this.flushSoon(pieces[0]);
  }

  /** The last line of a single message may lack its line end, or be cut. Only the wait tells. */
  private flushSoon(piece: Piece): void {
    this.cancelTimer = this.clock.after(FLUSH_AFTER_MS, () => {
      this.cancelTimer = undefined;
      if (this.latest === piece && this.reader) this.deliver(this.reader.read({ ...piece, text: "\n" }), piece);
    });
  }

  private use(found: Recognised): LineReader {
    this.reader = new LineReader(found, this.options().cycleCounts);
    this.events.recognised(found);
    if (found.entries.length >= HEAD.enoughReadings || this.evidence?.head.isFull) this.evidence = undefined;
    return this.reader;
  }

  /** The reader for the next piece. A few readings cannot show the unit of a time, or that two sensors take turns. */
  private refined(reader: LineReader, next: Piece): LineReader {
    const { evidence } = this;
    evidence?.head.add(next);
    if (!evidence || evidence.head.pieces.length < evidence.nextCount) return reader;
    evidence.nextCount *= 2;
    const { pieces } = evidence.head;
    const found = this.recognise(pieces);
    if (evidence.head.isFull) this.evidence = undefined;
    if (typeof found === "string" || found.entries.length === 0) return reader;
    const better = this.use(found);
    const rows = pieces.slice(0, -1).flatMap((piece) => better.read(piece).rows);
    // The last line of a message was held, while it seemed that its line end would follow.
    if (found.framing !== reader.framer.framing)
      this.deliver({ rows: rows.slice(evidence.delivered), skipped: 0 }, pieces[pieces.length - 2]);
    return better;
  }
}
