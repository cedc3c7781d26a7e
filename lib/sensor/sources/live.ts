import type { Pool } from "../../acquisition/host/pool";
import * as protocol from "../../acquisition/protocol";
import type { Command, Answer, Plan, Report, Request, Batch } from "../../acquisition/protocol";
import type { Client, Supervisor } from "../../acquisition/host/supervisor";
import type { Device } from "../../bus/transports";
import type { SelfTestOptions } from "../../chip/driver";
import type { Conversion } from "../../chip/procedures";
import { type ChipSettings, toMicrotesla } from "../../chip/units";
import { Rm3100Error } from "../../errors";
import { peakOf, revive } from "../../signal/vector";
import { Cadence } from "./cadence";
import { closedWhileWaiting, type SelfTestResult } from "./source";
import { type RawSample } from "../sample";
import type { SensorState, Source, SourceHost } from "./source";
import { WallOffset } from "./wall-clock";

/** After a hang each sensor gets a process of its own, and goes back once it has worked for this long. */
const REJOIN_AFTER_MS = 10_000;

interface Waiting {
  request: Request;
  resolve(answer: Answer): void;
  reject(error: Rm3100Error): void;
}

/** A chip, real or simulated, as seen from Node-RED's side of the acquisition process. */
export class LiveSource implements Source, Client {
  readonly id: number;
  private readonly waiting = new Map<number, Waiting>();
  private readonly cadence = new Cadence();
  private readonly wallOffset: WallOffset;
  private supervisor: Supervisor | undefined;
  private state: SensorState = { phase: "connecting" };
  private gain: string | undefined;
  private temperature: number | undefined;
  private lastTicket = 0;
  private isolated = false;
  private closed = false;
  private moving: Promise<void> = Promise.resolve();
  private cancelRejoin: (() => void) | undefined;

  constructor(
    private readonly pool: Pool,
    private readonly device: Device,
    private plan: Plan,
    private readonly host: SourceHost,
  ) {
    this.id = pool.newId();
    this.wallOffset = new WallOffset(pool.clock);
    this.supervisor = pool.add(this, this.device, false);
  }

  get busy(): boolean {
    return this.plan.stream || this.waiting.size > 0 || this.state.phase !== "ready";
  }

  follow(plan: Plan): void {
    if (!this.readsAll) this.cadence.forget();
    this.plan = plan;
    this.supervisor?.send({ type: "plan", id: this.id, plan: this.plan });
  }

  async measure(count: number): Promise<RawSample> {
    return this.sampleOf(await this.ask({ type: "measure", count }), count);
  }

  async selfTest(options: SelfTestOptions): Promise<SelfTestResult> {
    const answer = await this.ask({ type: "selftest", options });
    return { sample: this.sampleOf(answer, 1), findings: answer.findings! };
  }

  close(): Promise<void> {
    this.closed = true;
    this.refuseAll(closedWhileWaiting());
    return this.move();
  }

  initialCommands(): Command[] {
    const { id } = this;
    const requests = [...this.waiting].map(([ticket, { request }]): Command => ({
      type: "request",
      id,
      ticket,
      request,
    }));
    return [{ type: "attach", id, device: this.device, plan: this.plan }, ...requests];
  }

  receive(report: Report): void {
    if (report.type === "batch") this.receiveBatch(report);
    else if (report.type === "answer") this.take(report.ticket)?.resolve(report.answer);
    else if (report.type === "refusal") this.take(report.ticket)?.reject(errorOf(report.failure));
    else if (report.type === "ready") this.enter({ phase: "ready" });
    else if (report.type === "fault") this.enter({ phase: "fault", error: errorOf(report.failure) });
    else if (report.type === "warning") this.host.warning(report.text);
    else if (report.type === "temperature") this.temperature = report.celsius;
    else if (report.type === "no-alarm") this.host.noAlarm();
  }

  workerLost(error: Rm3100Error, maybeNeighbour: boolean): void {
    this.temperature = undefined;
    this.refuseAll(error);
    this.enter({ phase: "fault", error });
    if (!maybeNeighbour) return;
    this.isolated = true;
    void this.move();
  }

  /** Whether every conversion is wanted. Otherwise a gap is not counted as lost. */
  private get readsAll(): boolean {
    return this.plan.stream && this.plan.chipAlarm?.sleepAfterMs === undefined;
  }

  private enter(state: SensorState): void {
    this.state = state;
    this.cancelRejoin?.();
    if (state.phase === "ready" && this.isolated) {
      this.cancelRejoin = this.pool.clock.after(REJOIN_AFTER_MS, () => {
        this.isolated = false;
        void this.move();
      });
    }
    this.host.state(state);
  }

  /** Leaves the present process, and only then joins the next, so that two never drive one chip. */
  private move(): Promise<void> {
    this.cancelRejoin?.();
    const { supervisor } = this;
    this.supervisor = undefined;
    if (supervisor) {
      this.moving = this.pool.remove(this, supervisor).then(() => {
        if (!this.closed) this.supervisor = this.pool.add(this, this.device, this.isolated);
      });
    }
    return this.moving;
  }

  private ask(request: Request): Promise<Answer> {
    if (this.state.phase === "fault" && !this.supervisor?.up) return Promise.reject(this.state.error);
    const ticket = ++this.lastTicket;
    return new Promise((resolve, reject) => {
      this.waiting.set(ticket, { request, resolve, reject });
      this.supervisor?.send({ type: "request", id: this.id, ticket, request });
    });
  }

  private take(ticket: number): Waiting | undefined {
    const waiting = this.waiting.get(ticket);
    this.waiting.delete(ticket);
    return waiting;
  }

  private refuseAll(error: Rm3100Error): void {
    for (const ticket of this.waiting.keys()) this.take(ticket)?.reject(error);
  }

  private receiveBatch(report: Batch): void {
    const gain = report.chip.axes + report.chip.cycleCounts.join();
    if (gain !== (this.gain ?? gain)) this.host.gainChanged();
    this.gain = gain;
    const offsetMs = this.wallOffset.current();
    for (let at = 0; at < report.numbers.length && this.plan.stream; at += protocol.NUMBERS_PER_CONVERSION) {
      const conversion = protocol.unpackConversion(report.numbers, at);
      if (!this.readsAll) this.cadence.forget();
      const lost = this.cadence.lostBefore(conversion, report);
      if (lost === undefined) continue;
      this.host.sample(rawSampleOf(conversion, report.chip, offsetMs, lost, this.temperature), report.periodMs);
    }
  }

  private sampleOf({ chip, atMs, counts, peakCounts }: Answer, samples: number): RawSample {
    const sample = rawSampleOf({ atMs, counts: revive(counts) }, chip, this.wallOffset.current(), 0, this.temperature);
    return { ...sample, peakMicrotesla: peakOf(toMicrotesla(revive(peakCounts), chip.cycleCounts)), samples };
  }
}

/** The one place where a chip's conversion becomes a sample. */
function rawSampleOf(
  { atMs, counts }: Conversion,
  chip: ChipSettings,
  wallOffsetMs: number,
  lost: number,
  temperature: number | undefined,
): RawSample {
  const uncorrected = toMicrotesla(counts, chip.cycleCounts);
  const peakMicrotesla = peakOf(uncorrected);
  return {
    timestamp: atMs + wallOffsetMs,
    monotonicMs: atMs,
    uncorrected,
    counts,
    peakMicrotesla,
    samples: 1,
    lost,
    temperature,
  };
}

function errorOf({ code, message }: protocol.Failure): Rm3100Error {
  return new Rm3100Error(code, message);
}
