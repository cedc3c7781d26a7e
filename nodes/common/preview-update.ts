import type { Gauge } from "../../lib/alarm/rules/rule";
import type { TrialView } from "../../lib/meter/trial";
import type { Hum } from "../../lib/sensor/hum";
import type { Assessment } from "../../lib/calibration/calibrator";
import type { FieldPayload } from "../../lib/sensor/message";

/** What an open dialog is told of its sensor. */
export interface PreviewUpdate {
  error?: string;
  /** The chip is deployed already, so its readings come at the deployed cycle counts and rate. */
  shared: boolean;
  source: string;
  /** Since the last update. */
  readings: FieldPayload[];
  /** Once enough samples have come. */
  hum?: Hum;
  /** For a baseline alarm's dialog: one for each reading. */
  gauges?: Gauge[];
  meter?: TrialView;
  calibration?: Assessment & { points: number[][] };
}
