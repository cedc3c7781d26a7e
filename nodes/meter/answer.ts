import type { IgnoredSignal } from "../../lib/meter/counter";
import type { DialReading } from "../../lib/meter/dial";
import type { AllowedRow } from "../../lib/meter/leaks/allowed";
import type { Extremes } from "../../lib/meter/leaks/history";
import type { PastLeak } from "../../lib/meter/leaks/past-leaks";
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
  volumePerTurn: number;
  /** The newest first, each with the row that would allow it. */
  pastLeaks: (PastLeak & { row?: AllowedRow })[];
  extremes: Extremes;
  unclaimed: UnclaimedTotal[];
}
