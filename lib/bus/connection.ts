import { type OpenBus, UnrepeatableError } from "../chip/register-bus";
import type { Scenario } from "../simulator/scenarios";
import type { Vector } from "../signal/vector";

export interface Simulation {
  scenario: Scenario;
  background: Vector;
  /** Iron that is fixed to the sensor distorts its field. */
  iron?: boolean;
  hum: { hertz: number; microtesla: number };
}

/** An open way to one chip. */
export interface Connection {
  bus: OpenBus;
  /** Ends the message when no RM3100 answers. */
  absentAdvice?: string;
  /** For when the chip is silent: a sentence on any free RM3100 that answers at another address. */
  lookElsewhere?(): string | undefined;
  /** Reads another chip on the same I2C bus. It is not locked, so several sensors may share it. */
  readOther?(address: number, register: number, length: number): Buffer;
  simulate?(simulation: Simulation): void;
}

/** A connection that opens in the background throws this until it has opened or failed, which takes a bounded time. */
export class StillOpening extends UnrepeatableError {
  constructor() {
    super("RM3100_NO_DEVICE", "The connection was lost, and is being opened again.");
  }
}
