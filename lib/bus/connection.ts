import type { OpenBus } from "../chip/register-bus";
import type { Scenario } from "../simulator/scenarios";
import type { Vector } from "../vector";

export interface Simulation {
  scenario: Scenario;
  background: Vector;
}

/** An open way to one chip. */
export interface Connection {
  bus: OpenBus;
  /** Ends the message when no RM3100 answers. */
  absentAdvice?: string;
  simulate?(simulation: Simulation): void;
}
