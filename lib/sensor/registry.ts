import { Pool } from "../acquisition/pool";
import type { Sensor } from "./sensor";

/** What the sensors of one process share. */
export class Registry {
  /** The sensor that holds each physical chip, by device name. */
  readonly holders = new Map<string, Sensor>();

  constructor(readonly pool: Pool = new Pool()) {}
}

export const sharedRegistry = new Registry();
