import { Rm3100Error } from "../../errors";
import { AXES } from "../../signal/vector";
import { type Detection, detectIaga, detectLayout, detectTable, looksLikeIaga } from "../detect/detect";
import { type Line, type ReadOptions, recordingError } from "../row";
import { type DateOrder, dateOrderIn, parseDateMs } from "../text/dates";
import { endsLine, Framer, type Framing, type Piece } from "./framer";

/** A format is found from this much text. Each line costs as much time as this many characters do. */
const MOST_CHARACTERS = 20_000;
const LINE_COST = 20;

export interface Recognised extends Detection {
  framing: Framing;
  warnings: string[];
}

/** A stream cannot be searched for a day past the 12th. But its dates are today's. */
function dateOrderOf(lines: Line[], wallMs: number): DateOrder {
  const text = lines.at(-1)?.text ?? "";
  const stated = dateOrderIn(text);
  if (stated !== "either") return stated ?? "dmy";
  const date = /\d{1,2}[-/]\d{1,2}[-/]\d{2,4}/.exec(text)?.[0] ?? "";
  const offBy = (order: DateOrder): number => Math.abs(parseDateMs(date, order) - wallMs);
  return offBy("mdy") < offBy("dmy") ? "mdy" : "dmy";
}

function detectIn(lines: Line[], given: ReadOptions, wallMs: number): Omit<Recognised, "framing"> {
  const warnings: string[] = [];
  const options = { ...given, warn: (text: string) => void warnings.push(text) };
  const detection = looksLikeIaga(lines)
    ? detectIaga(lines, options)
    : detectTable(lines, detectLayout(lines, options), dateOrderOf(lines, wallMs), options);
  const values = detection.entries.at(0)?.values;
  const missing = AXES.filter((axis, at) => given.axes.includes(axis) && values && Number.isNaN(values[at]));
  if (missing.length > 0)
    throw recordingError(
      `It has no number for ${missing.join(" or ")}. If the sender has fewer axes, set the sensor's axes.`,
    );
  return { ...detection, warnings };
}

/** The lines whose form comes more than once. */
function recurring(lines: Line[]): Line[] {
  const shapes = lines.map(({ text }) => text.replace(/[+-]?[\d.]+/g, "#"));
  const times = new Map<string, number>();
  for (const shape of shapes) times.set(shape, (times.get(shape) ?? 0) + 1);
  const most = Math.max(...times.values());
  return lines.filter((_, at) => times.get(shapes[at])! > Math.max(1, most / 4));
}

/** One large message must not make the search slow. An indented JSON object is of use only when it is whole. */
function firstOf(lines: Line[]): Line[] {
  if (lines.at(0)?.text.trim() === "{") return lines;
  let characters = 0;
  const firstBeyond = lines.findIndex(({ text }, at) => {
    characters += text.length + LINE_COST;
    return characters > MOST_CHARACTERS && at >= 2;
  });
  return firstBeyond < 0 ? lines : lines.slice(0, firstBeyond);
}

function recogniseAs(framing: Framing, pieces: Piece[], options: ReadOptions, wallMs: number): Recognised {
  const framer = new Framer(framing);
  const lines = firstOf(pieces.flatMap((piece) => framer.push(piece)).filter(({ text }) => text.trim() !== ""));
  try {
    return { ...detectIn(lines, options, wallMs), framing };
  } catch (error) {
    // A line of a start-up banner may have been taken for a header.
    const usual = recurring(lines);
    if (usual.length === 0 || usual.length === lines.length) throw error;
    return { ...detectIn(usual, options, wallMs), framing };
  }
}

function attempt(work: () => Recognised): Recognised | Rm3100Error {
  try {
    return work();
  } catch (error) {
    if (error instanceof Rm3100Error) return error;
    throw error;
  }
}

/** Whether each piece is the same lines as the first, apart from its numbers. */
function areAlike(pieces: Piece[]): boolean {
  const endOf = ({ text }: Piece): string => text.slice(text.lastIndexOf("\n") + 1).replace(/[+-]?[\d.]+/g, "#");
  return pieces.every((piece) => !/^[\r\n]/.test(piece.text) && endOf(piece) === endOf(pieces[0]));
}

/** Finds the format of a stream's first pieces, and how they are cut. Throws if there is none. */
export function recognise(pieces: Piece[], options: ReadOptions, wallMs: number): Recognised {
  if (!pieces.some(({ text }) => /[\r\n]/.test(text))) return recogniseAs("messages", pieces, options, wallMs);
  // Pieces with line ends inside them are a serial port's, unless all stop at the same place in a line.
  const mayBeMessages = pieces.length > 1 && !pieces.some(endsLine) && areAlike(pieces);
  const asLines = attempt(() => recogniseAs("lines", pieces, options, wallMs));
  const asMessages =
    mayBeMessages || (pieces.length === 1 && asLines instanceof Error)
      ? attempt(() => recogniseAs("messages", pieces, options, wallMs))
      : asLines;
  const readings = (found: Recognised | Error): number => (found instanceof Error ? -1 : found.entries.length);
  const best = readings(asMessages) > readings(asLines) + (mayBeMessages ? 1 : 0) ? asMessages : asLines;
  if (best instanceof Error) throw best;
  return best;
}
