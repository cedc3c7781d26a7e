import type { DrdyLine } from "../../bus/drdy-line";
import type { DrdyWiring } from "../../bus/transports";
import { reasonOf } from "../../errors";

const AGREEMENTS_TO_TRUST = 2;
const CHECK_EVERY = 32;
const MOST_DISAGREEMENTS = 3;
const SILENCE_MS = 500;

/**
 * The DRDY pin. It is read in place of STATUS only while the two keep agreeing, so a wrong or loose wire costs transfers
 * and never a sample. Without a line it is never trusted.
 */
export class DrdyPin {
  private line: DrdyLine | undefined;
  private lastEdgeMs = -Infinity;
  private agreements = 0;
  private falseEdges = 0;
  private silentReads = 0;
  private silentSinceMs = 0;
  private warned = false;

  constructor(
    private readonly wiring: DrdyWiring | undefined,
    private readonly openLine: (wiring: DrdyWiring) => DrdyLine,
    private readonly warn: (text: string) => void,
  ) {}

  open(): void {
    if (!this.wiring || this.line || this.falseEdges >= MOST_DISAGREEMENTS) return;
    try {
      this.line = this.openLine(this.wiring);
    } catch (error) {
      this.warnOnce(`cannot be opened (${reasonOf(error)})`, "Check the chip and line, and join the gpio group.");
    }
  }

  get trusted(): boolean {
    return this.agreements >= AGREEMENTS_TO_TRUST;
  }

  get dueForCheck(): boolean {
    return this.agreements % CHECK_EVERY === 0;
  }

  isHigh(): boolean {
    return this.ask((line) => line.isHigh()) ?? false;
  }

  /** The time of the latest rising edge, if it came after this one. */
  edgeAfter(timeMs: number): number | undefined {
    const edgeMs = this.ask((line) => line.takeEdgeMs());
    if (edgeMs !== undefined) {
      this.lastEdgeMs = edgeMs;
      this.silentReads = 0;
    }
    return this.lastEdgeMs > timeMs ? this.lastEdgeMs : undefined;
  }

  /** DRDY rose between these times. Returns the edge's time if the pin saw it too. */
  matchEdge(afterMs: number, byMs: number): number | undefined {
    if (!this.line) return undefined;
    const edgeMs = this.edgeAfter(afterMs);
    if (edgeMs !== undefined && edgeMs <= byMs) {
      this.agreements++;
      return edgeMs;
    }
    if (this.silentReads++ === 0) this.silentSinceMs = byMs;
    if (this.silentReads >= MOST_DISAGREEMENTS) {
      this.agreements = 0;
      if (byMs - this.silentSinceMs > SILENCE_MS) this.warnOnce("does not fire", "Check its wire and line number.");
    }
    return undefined;
  }

  /** The pin rose while STATUS says that nothing is ready. */
  recordFalseEdge(): void {
    this.agreements = 0;
    this.lastEdgeMs = -Infinity;
    if (++this.falseEdges < MOST_DISAGREEMENTS) return;
    this.warnOnce("fires when no sample is ready", "Check its wire and line number.");
    this.close();
  }

  close(): void {
    const { line } = this;
    this.line = undefined;
    this.agreements = 0;
    this.lastEdgeMs = -Infinity;
    line?.close();
  }

  private ask<T>(question: (line: DrdyLine) => T): T | undefined {
    try {
      return this.line && question(this.line);
    } catch (error) {
      this.warnOnce(`failed (${reasonOf(error)})`, "Check the GPIO chip.");
      this.close();
      return undefined;
    }
  }

  private warnOnce(what: string, cure: string): void {
    if (this.warned) return;
    this.warned = true;
    this.warn(
      `The DRDY pin (${this.wiring?.chip} line ${this.wiring?.line}) ${what}, so STATUS is polled instead. ${cure}`,
    );
  }
}
