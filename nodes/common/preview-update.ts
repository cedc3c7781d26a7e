import type { DetectorOutput } from "../../lib/alarm/rules/rule";
import type { TrialView } from "../../lib/meter/trial";
import type { Hum } from "../../lib/sensor/hum";
import type { Assessment } from "../../lib/calibration/calibrator";
import type { FieldPayload } from "../../lib/sensor/message";
import type { Vector } from "../../lib/signal/vector";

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
  gauges?: DetectorOutput[];
  meter?: TrialView;
  /** `before` is the residual of the same readings with the calibration that the dialog had. */
  calibration?: Assessment & { points: number[][]; before: number };
  /** The Earth's field at the sensor's position, if it has one: north, east and down. */
  expected?: Vector;
}
