import { type Line, recordingError } from "../row";
import { LineSplitter, LONGEST_LINE } from "../text/line-splitter";

/** One message's text, and when it came on the monotonic clock. */
export interface Piece {
  text: string;
  arrivalMs: number;
}

/** On a serial port only a line end ends a line. Over MQTT the end of a message does too. */
export type Framing = "lines" | "messages";

export const endsLine = ({ text }: Piece): boolean => text.endsWith("\n") || text.endsWith("\r");

/** Cuts pieces into lines. */
export class Framer {
  private readonly splitter = new LineSplitter();

  constructor(readonly framing: Framing) {}

  get isMidLine(): boolean {
    return this.splitter.rest !== "";
  }

  push({ text }: Piece): Line[] {
    const { splitter } = this;
    if (splitter.rest.length + text.length > 2 * LONGEST_LINE) {
      splitter.rest = "";
      throw recordingError(
        "Over 2 MiB came without a line end. Check the sender's baud rate, and end each reading with a line end.",
      );
    }
    const lines = splitter.push(text);
    // Waiting to see whether a carriage return is half of a line end would hold a reading back.
    if (this.framing === "lines" && !text.endsWith("\r")) return lines;
    for (const line of splitter.flush()) lines.push({ ...line, terminated: true });
    return lines;
  }
}
