import type { IgnoredSignal } from "../../lib/meter/counter";
import type { DialReading } from "../../lib/meter/dial";
import type { Extremes } from "../../lib/meter/leaks/history";
import type { UnclaimedTotal } from "../../lib/meter/unclaimed";
import type { SensorSettings } from "../../lib/sensor/settings";

/** What a running meter node tells its dialog. */
export interface MeterAnswer {
  turns: number;
  total: number;
  /** The owner has set the total, so it is the dial's. */
  totalSet: boolean;
  unit?: string;
  source: SensorSettings["interface"];
  /** The first of two dial readings that find the volume per turn. */
  first?: DialReading;
  ignored?: IgnoredSignal;
  extremes: Extremes;
  unclaimed: UnclaimedTotal[];
}
