import type { Clock } from "../../clock";
import { BusLoad, slowBusWarning } from "./bus-load";
import { Channel } from "./channel";
import type { Hardware } from "./hardware";
import { Outbox, type Send } from "./outbox";
import type { Command } from "../protocol";

/** Commands are heard at least this often. Longer waits use a timer, which may fire a little off. */
const LONGEST_BLOCK_MS = 15;
const TIMER_TOLERANCE_MS = 2;
/** Reports are gathered for at least this long, because a message costs more than a sample. */
const GATHER_MS = 4.5;

interface Slot {
  id: number;
  channel: Channel;
  resumeAtMs: number;
  warnedOfLoad: boolean;
}

/** The inside of an acquisition process: it shares one thread, and so one bus, among its channels. */
export class Engine {
  private slots: Slot[] = [];
  private readonly outbox: Outbox;
  private readonly load = new BusLoad();
  private cancelTurn: (() => void) | undefined;
  private flushAtMs = Infinity;

  constructor(
    private readonly hardware: Hardware,
    private readonly clock: Clock,
    send: Send,
  ) {
    this.outbox = new Outbox(send);
    this.handle({ type: "ping" });
  }

  handle(command: Command): void {
    if (command.type === "ping") {
      this.outbox.add({ type: "alive" });
      return this.outbox.flush();
    }
    const { id } = command;
    const slot = this.slots.find((candidate) => candidate.id === id);
    if (command.type === "attach") {
      const channel = new Channel(command.device, command.plan, this.hardware, this.clock, {
        report: (report) => {
          this.outbox.add({ ...report, id });
          this.flushWithin(GATHER_MS);
        },
        conversion: (conversion, chip, periodMs, maxLatencyMs) => {
          this.outbox.addConversion(id, conversion, chip, periodMs);
          this.flushWithin(Math.max(GATHER_MS, maxLatencyMs));
        },
      });
      this.slots.push({ id, channel, resumeAtMs: 0, warnedOfLoad: false });
    } else if (command.type === "detach") {
      slot?.channel.close();
      this.slots = this.slots.filter((other) => other !== slot);
      this.outbox.add({ type: "detached", id });
      this.outbox.flush();
    } else if (slot) {
      if (command.type === "plan") slot.channel.follow(command.plan);
      else slot.channel.ask(command.ticket, command.request);
      slot.resumeAtMs = 0;
    }
    this.turnAfter(0);
  }

  /** Leaves every chip idle. */
  close(): void {
    this.cancelTurn?.();
    for (const { channel } of this.slots.splice(0)) channel.close();
  }

  private turnAfter(delayMs: number): void {
    this.cancelTurn?.();
    this.cancelTurn = delayMs === Infinity ? undefined : this.clock.after(delayMs, this.turn);
  }

  private flushWithin(delayMs: number): void {
    this.flushAtMs = Math.min(this.flushAtMs, this.clock.nowMs() + delayMs);
  }

  private readonly turn = (): void => {
    const { clock } = this;
    this.cancelTurn = undefined;
    const endAtMs = clock.nowMs() + LONGEST_BLOCK_MS;
    for (;;) {
      const slot = this.mostUrgent();
      const resumeAtMs = slot?.resumeAtMs ?? Infinity;
      const nowMs = clock.nowMs();
      const flushes = Math.max(resumeAtMs, nowMs) > this.flushAtMs;
      if (flushes) {
        this.flushAtMs = Infinity;
        this.outbox.flush();
      }
      if (!slot || resumeAtMs > nowMs + LONGEST_BLOCK_MS)
        return this.turnAfter(resumeAtMs - nowMs - TIMER_TOLERANCE_MS);
      if (flushes || nowMs > endAtMs) return this.turnAfter(0);
      if (resumeAtMs > nowMs) clock.blockMs(resumeAtMs - nowMs);
      this.resume(slot);
    }
  };

  private mostUrgent(): Slot | undefined {
    let first: Slot | undefined;
    for (const slot of this.slots) if (!first || slot.resumeAtMs < first.resumeAtMs) first = slot;
    return first;
  }

  private resume(slot: Slot): void {
    const fromMs = this.clock.nowMs();
    // No channel may stay at the head of the queue by asking for a time that has passed.
    slot.resumeAtMs = Math.max(slot.channel.steps.next().value ?? Infinity, fromMs);
    if (!this.load.add(fromMs, this.clock.nowMs())) return;
    for (const other of this.slots) {
      if (other.warnedOfLoad || !other.channel.streaming) continue;
      other.warnedOfLoad = true;
      this.outbox.add({ type: "warning", id: other.id, text: slowBusWarning(other.channel.device) });
      this.flushWithin(GATHER_MS);
    }
  }
}
