import type { Clock } from "../clock";
import { endsLine, type Piece } from "../recording/stream/framer";

/** The first line waits this long for two more. A slower sender is very seldom joined within a line. */
const WAIT_MS = { line: 1100, message: 250 };
/** Only this much of each piece is compared, which is far more than one reading takes. */
const COMPARED_CHARACTERS = 4096;
const NUMERAL = /[+-]?[\d.]+/g;
/** A first value is cut if it differs from the second this many times more than the third does, and by at least so much. */
const CUT = { steps: 5, least: 0.5 };

/** Whether the first of these lines is only the end of one like the others. */
export function isCut([first, second, third = second]: string[]): boolean {
  const [shape, whole, next] = [first, second, third].map((line) => line.replace(NUMERAL, "#"));
  if (whole !== next) return false;
  if (shape !== whole) return shape.includes("#") && whole.endsWith(shape);
  const [a, b, c] = [first, second, third].map((line) => /^[+-]?[\d.]+/.exec(line)?.[0] ?? "");
  const digitsOf = (numeral: string): number => numeral.split(".")[0].length;
  const isOtherwiseWritten = digitsOf(a) < digitsOf(b) || (b.includes(".") && !a.includes("."));
  const isFirstOfCount = third === second && Number(a) === 0;
  return isOtherwiseWritten && !isFirstOfCount && Math.abs(+a - +b) > CUT.least + CUT.steps * Math.abs(+b - +c);
}

/** Node-RED may open a serial port in the middle of a line. This drops the rest of that line, which can pass for a reading. */
export class FirstLineCheck {
  private held: Piece[] | undefined = [];
  private cancelTimer: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly pass: (piece: Piece) => void,
  ) {}

  push(piece: Piece): void {
    const { held } = this;
    if (!held) return this.pass(piece);
    held.push(piece);
    if (this.lines(held).length > 2 || /^\[?\{/.test(piece.text)) return this.release();
    this.cancelTimer ??= this.clock.after(WAIT_MS[endsLine(piece) ? "line" : "message"], () => this.release());
  }

  /** Passes on what is held, and all that follows. */
  release(): void {
    const { held } = this;
    this.close();
    if (!held) return;
    this.held = undefined;
    const lines = this.lines(held);
    let drops =
      lines.length > 1 && isCut(lines) ? lines[0].length + Number(held.some(({ text }) => text.includes("\n"))) : 0;
    for (const { text, arrivalMs } of held) {
      if (text.length > drops) this.pass({ text: text.slice(drops), arrivalMs });
      drops = Math.max(0, drops - text.length);
    }
  }

  close(): void {
    this.cancelTimer?.();
  }

  /** The first whole lines. Without line ends, each piece is one. */
  private lines(pieces: Piece[]): string[] {
    const texts = pieces.map(({ text }) => text.slice(0, COMPARED_CHARACTERS));
    const joined = texts.join("");
    return joined.includes("\n") ? joined.split("\n", 4).slice(0, -1) : texts;
  }
}
