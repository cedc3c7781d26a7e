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
  calibration?: Assessment & { points: number[][] };
}
