import { type Clock, within } from "../../clock";
import { Rm3100Error } from "../../errors";
import type { Child, Spawn } from "./child";
import type { Command, Report } from "../protocol";

const TICK_MS = 250;
/** Silence is counted in ticks, not time: a tick cannot pass while Node-RED itself is too busy to listen. */
const SILENT_TICKS = { starting: 60, running: 6 };
const RESPAWN_MS = 250;
const DETACH_MS = 3000;
const EXIT_MS = 1000;

export interface Client {
  readonly id: number;
  /** Whether anything is expected of the process. An idle one is left alone. */
  readonly busy: boolean;
  /** The commands that bring a new process up to date. */
  initialCommands(): Command[];
  receive(report: Report): void;
  /** The process is gone. `maybeNeighbour` says that it hung while it served other sensors too. */
  workerLost(error: Rm3100Error, maybeNeighbour: boolean): void;
}

/** Keeps one acquisition process running for as long as it has clients, and replaces it when it dies or hangs. */
export class Supervisor {
  private readonly clients = new Map<number, Client>();
  private readonly detaching = new Map<number, () => void>();
  private child: Child | undefined;
  private phase: "down" | "starting" | "running" | "dying" = "down";
  private silentTicks = 0;
  private cancelTimer: (() => void) | undefined;
  private exited: Promise<void> = Promise.resolve();

  constructor(
    private readonly name: string,
    private readonly clock: Clock,
    private readonly spawn: Spawn,
  ) {}

  get up(): boolean {
    return this.phase === "starting" || this.phase === "running";
  }

  get unused(): boolean {
    return this.clients.size + this.detaching.size === 0;
  }

  add(client: Client): void {
    this.clients.set(client.id, client);
    if (this.phase === "running") this.sendInitialCommands(client);
    else if (this.phase === "down") this.start();
  }

  /** Resolves when the client's chip is idle and free, or cannot be reached. */
  async remove(client: Client): Promise<void> {
    const { id } = client;
    this.clients.delete(id);
    // A process that is still starting has touched no chip. Waiting for it would make each deploy as slow as its start.
    if (this.phase === "running") {
      const detached = new Promise<void>((resolve) => this.detaching.set(id, resolve));
      this.send({ type: "detach", id });
      await within(this.clock, DETACH_MS, detached);
      this.detaching.delete(id);
    }
    if (!this.unused) return;
    this.kill();
    await within(this.clock, EXIT_MS, this.exited);
  }

  /** Commands are dropped while the process starts, since its initial commands bring it up to date. */
  send(command: Command): void {
    if (this.phase === "running") this.child?.send(command);
  }

  private sendInitialCommands(client: Client): void {
    for (const command of client.initialCommands()) this.send(command);
  }

  private start(): void {
    this.phase = "starting";
    this.silentTicks = 0;
    this.exited = new Promise((resolve) => {
      this.child = this.spawn(this.name, {
        report: (report) => this.receive(report),
        ended: (reason) => {
          this.ended(reason);
          resolve();
        },
      });
    });
    this.later(TICK_MS, () => this.tick());
  }

  private receive(report: Report): void {
    if (!this.up) return;
    if (this.phase === "starting") {
      this.phase = "running";
      for (const client of this.clients.values()) this.sendInitialCommands(client);
    }
    this.silentTicks = 0;
    if (report.type === "detached") this.detaching.get(report.id)?.();
    else if (report.id !== undefined) this.clients.get(report.id)?.receive(report);
  }

  private tick(): void {
    const expected = this.detaching.size > 0 || [...this.clients.values()].some((client) => client.busy);
    this.silentTicks = expected ? this.silentTicks + 1 : 0;
    if (this.silentTicks <= SILENT_TICKS[this.phase === "running" ? "running" : "starting"]) {
      if (this.silentTicks === 2) this.send({ type: "ping" });
      return this.later(TICK_MS, () => this.tick());
    }
    const started = this.phase === "running";
    this.kill();
    if (!started) {
      const message = `The process that reads ${this.name} did not start within ${(SILENT_TICKS.starting * TICK_MS) / 1000} s, and is started again. Check the machine's load and free memory.`;
      return this.reportWorkerLost(new Rm3100Error("RM3100_NO_DRIVER", message), false);
    }
    const message = `A transfer on ${this.name} did not finish. Check for a short or a missing pull-up on the bus, and power-cycle the sensor.`;
    this.reportWorkerLost(new Rm3100Error("RM3100_TIMEOUT", message), this.clients.size > 1);
  }

  /** A process stuck in the kernel ends only when its transfer does. No other is started until then. */
  private kill(): void {
    this.cancelTimer?.();
    if (!this.up) return;
    this.phase = "dying";
    this.child?.kill();
  }

  private ended(reason: string): void {
    const unexpected = this.up;
    this.phase = "down";
    this.child = undefined;
    this.cancelTimer?.();
    if (this.clients.size > 0) this.later(RESPAWN_MS, () => this.start());
    if (!unexpected) return;
    const message = `The process that reads ${this.name} ended (${reason}) and is started again. If this repeats, check the machine's free memory.`;
    this.reportWorkerLost(new Rm3100Error("RM3100_NO_DRIVER", message), false);
  }

  private reportWorkerLost(error: Rm3100Error, maybeNeighbour: boolean): void {
    for (const detached of this.detaching.values()) detached();
    for (const client of [...this.clients.values()]) client.workerLost(error, maybeNeighbour);
  }

  private later(delayMs: number, callback: () => void): void {
    this.cancelTimer?.();
    this.cancelTimer = this.clock.after(delayMs, callback);
  }
}
