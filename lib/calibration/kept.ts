import { reasonOf } from "../errors";
import type { Calibration } from "../sensor/correction";
import type { Sensor } from "../sensor/sensor";
import { type DataKind, dataKindOf, type SensorSettings } from "../sensor/settings";
import type { NodeState } from "../state/node-state";
import type { CalibrationResult } from "./calibrator";

export interface Kept {
  result: CalibrationResult;
  keptAtMs: number;
}

interface Saved {
  /** The config node's own calibration when these were kept. */
  own: string;
  byKind: Partial<Record<DataKind, Kept>>;
}

const ownText = ({ calibration }: SensorSettings): string => JSON.stringify(calibration ?? null);

/** A calibrate node's result, which stands in for the config node's own calibration until that is edited. */
export class KeptCalibration {
  private readonly own: Calibration | undefined;
  private readonly saved: Saved;

  /** Applies the result that was kept, if there is one. */
  constructor(
    private readonly sensor: Sensor,
    private readonly state: NodeState,
  ) {
    const saved = state.read<Saved>("calibration");
    const own = ownText(sensor.settings);
    this.own = sensor.settings.calibration;
    this.saved = saved?.own === own ? saved : { own, byKind: {} };
    state.track("calibration", () => (Object.keys(this.saved.byKind).length > 0 ? this.saved : undefined));
    if (saved && saved !== this.saved) void state.save();
    const kept = this.keptFor(sensor.settings);
    try {
      if (kept) sensor.configure({ calibration: kept.result });
    } catch (error) {
      sensor.warn(`The kept calibration is not used with these settings: ${reasonOf(error)}`);
    }
  }

  /** The result that would stand in if the config node were deployed with these settings. */
  keptFor(settings: SensorSettings): Kept | undefined {
    return ownText(settings) === this.saved.own ? this.saved.byKind[dataKindOf(settings)] : undefined;
  }

  /** The result that is kept for the sensor as it is deployed. */
  get current(): Kept | undefined {
    return this.saved.byKind[dataKindOf(this.sensor.settings)];
  }

  keep(result: CalibrationResult): void {
    this.saved.byKind[dataKindOf(this.sensor.settings)] = { result, keptAtMs: this.sensor.clock.wallMs() };
    void this.state.save();
  }

  /** Goes back to the config node's own calibration. */
  forget(): void {
    this.sensor.configure({ calibration: this.own ?? "" });
    delete this.saved.byKind[dataKindOf(this.sensor.settings)];
    void this.state.save();
  }
}
