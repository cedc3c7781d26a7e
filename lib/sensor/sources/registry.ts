import { Pool } from "../../acquisition/host/pool";
import type { Vector } from "../../signal/vector";
import type { SensorState } from "./source";

/** A sensor, as one that wants the same chip sees it. */
export interface ChipHolder {
  readonly label: string;
  readonly state: SensorState;
  readonly inUse: boolean;
  readonly options: { temporary?: boolean; id?: string };
  close(): Promise<void>;
}

/** What the sensors of one process share. */
export class Registry {
  /** The sensor that holds each physical chip, by the chip's name. */
  readonly holders = new Map<string, ChipHolder>();

  /** The id of the last one that was not temporary, and the chip that each sensor in use wants. */
  readonly lastHolderIds = new Map<string, string | undefined>();
  readonly wanted = new Map<ChipHolder, string | undefined>();

  /** The value on which each frozen sensor is stuck, by its id. */
  readonly frozen = new Map<string, Vector>();

  constructor(readonly pool: Pool = new Pool()) {}
}

export const sharedRegistry = new Registry();
