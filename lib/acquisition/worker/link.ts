import { type Connection, type Simulation, StillOpening } from "../../bus/connection";
import type { Device } from "../../bus/transports";
import { Rm3100 } from "../../chip/driver";
import { settle, type Steps, until } from "../../chip/procedures";
import type { ChipSettings } from "../../chip/units";
import type { Clock } from "../../clock";
import { Rm3100Error } from "../../errors";
import type { Hardware } from "./hardware";

const OPENING_POLL_MS = 20;
const LOOK_ELSEWHERE_EVERY_MS = 30_000;

/** The connection to one chip, and its driver. It is opened on first use, and again after a failure to open. */
export class Link {
  private opened: { connection: Connection; driver: Rm3100 } | undefined;
  private simulation: Simulation | undefined;
  private elsewhere = { atMs: -Infinity, hint: "" };

  constructor(
    private readonly device: Device,
    private readonly hardware: Pick<Hardware, "connect">,
    private readonly clock: Clock,
  ) {}

  simulate(simulation: Simulation): void {
    this.simulation = simulation;
    this.opened?.connection.simulate?.(simulation);
  }

  /** The driver, with the chip idle and holding these settings. */
  *prepare(settings: ChipSettings): Steps<Rm3100> {
    const { connection, driver } = this.open();
    for (;;) {
      try {
        driver.prepare(settings);
        if (driver.lateMs > 0) yield* settle(driver, this.clock);
        this.elsewhere.atMs = -Infinity;
        return driver;
      } catch (error) {
        if (!(error instanceof StillOpening)) throw this.withHint(error, connection);
      }
      yield* until(this.clock, this.clock.nowMs() + OPENING_POLL_MS);
    }
  }

  /** Reads another chip on the same bus. */
  readOther(address: number, register: number, length: number): Buffer {
    const bytes = this.open().connection.readOther?.(address, register, length);
    if (!bytes) throw new Error("This interface has no other chips.");
    return bytes;
  }

  /** Leaves the chip idle and free. */
  close(): void {
    try {
      this.opened?.driver.release();
    } catch {
      // A chip that cannot be reached cannot be stopped either.
    }
    this.opened?.connection.bus.close();
    this.opened = undefined;
  }

  private open(): NonNullable<Link["opened"]> {
    if (this.opened) return this.opened;
    const connection = this.hardware.connect(this.device);
    if (this.simulation) connection.simulate?.(this.simulation);
    this.opened = { connection, driver: new Rm3100(connection.bus, connection.absentAdvice) };
    return this.opened;
  }

  private withHint(error: unknown, connection: Connection): unknown {
    if (!(error instanceof Rm3100Error) || error.code !== "RM3100_NO_DEVICE") return error;
    const nowMs = this.clock.nowMs();
    if (nowMs - this.elsewhere.atMs > LOOK_ELSEWHERE_EVERY_MS) {
      this.elsewhere = { atMs: nowMs, hint: connection.lookElsewhere?.() ?? "" };
    }
    return error.adding(this.elsewhere.hint);
  }
}
