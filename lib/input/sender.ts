import type { Clock } from "../clock";
import type { ReadOptions } from "../recording/row";
import { type DecoderEvents, StreamDecoder } from "../recording/stream/decoder";
import type { Piece } from "../recording/stream/framer";
import { FirstLineCheck } from "./first-line";
import { keysOf } from "./payload";

const MOST_KINDS_OF_OBJECT = 8;

/** What comes on one topic. Each set of JSON keys has a decoder of its own, so a key may come and go. */
export class Sender {
  private readonly text: StreamDecoder;
  private readonly firstLine: FirstLineCheck;
  private readonly objects = new Map<string, StreamDecoder>();

  constructor(
    private readonly clock: Clock,
    private readonly options: () => ReadOptions,
    private readonly events: DecoderEvents,
  ) {
    this.text = new StreamDecoder(clock, options, events);
    this.firstLine = new FirstLineCheck(clock, (piece) => this.route(piece));
  }

  push(piece: Piece): void {
    this.firstLine.push(piece);
  }

  private route(piece: Piece): void {
    const keys = this.text.isMidLine ? undefined : keysOf(piece.text);
    if (keys === undefined) return this.text.push(piece);
    const decoder = this.objects.get(keys) ?? this.addDecoder(keys);
    decoder.push({ ...piece, text: piece.text.trimEnd() }, true);
    if (decoder.understanding) this.text.dropBanner();
  }

  close(): void {
    for (const decoder of [this.firstLine, this.text, ...this.objects.values()]) decoder.close();
  }

  private addDecoder(keys: string): StreamDecoder {
    const { objects } = this;
    if (objects.size >= MOST_KINDS_OF_OBJECT) {
      const [oldest] = [...objects].find(([, decoder]) => !decoder.understanding) ?? [...objects][0];
      objects.get(oldest)?.close();
      objects.delete(oldest);
    }
    const decoder = new StreamDecoder(this.clock, this.options, this.events);
    objects.set(keys, decoder);
    return decoder;
  }
}
