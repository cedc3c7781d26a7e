import { chipNameOf, dataKindOf, gainOf, type SensorSettings } from "../sensor/settings";
import type { NodeState } from "../state/node-state";
import { DAY_MINUTES } from "./standard/k-scale";
import { DAYS_KEPT } from "./standard/quiet-curve";

const MOST_STEPS = 100;

/** The settings on which the values depend. */
export interface MeasurementConfig {
  scale: string;
  orientation: string;
}

export function measurementConfigOf(settings: SensorSettings): MeasurementConfig {
  return {
    scale: JSON.stringify([chipNameOf(settings), gainOf(settings), settings.calibration]),
    orientation: JSON.stringify(settings.orientation),
  };
}

interface Saved {
  frame?: MeasurementConfig;
  /** The first minute after each change of scale. */
  seams: number[];
  /** The first minute of the present orientation. */
  since?: number;
}

/** Where a station's values step because its settings changed. The day files are as measured, so these outlive a restart too. */
export class DiscontinuityLog {
  private readonly saved: Saved;

  constructor(
    private readonly state: NodeState,
    settings: SensorSettings,
  ) {
    const name = `seams.${dataKindOf(settings)}`;
    this.saved = state.read<Saved>(name) ?? { seams: [] };
    state.track(name, () => this.saved.frame && this.saved);
  }

  /** Minutes before this one have other axes, and are of no use. */
  get since(): number {
    return this.saved.since ?? -Infinity;
  }

  /** Takes note of the settings that a new minute was measured in. */
  note(index: number, frame: MeasurementConfig): void {
    const { saved } = this;
    const before = saved.frame;
    if (before?.scale === frame.scale && before.orientation === frame.orientation) return;
    saved.frame = frame;
    if (before && before.orientation !== frame.orientation) saved.since = index;
    else if (before) {
      const recent = saved.seams.filter((seam) => seam > index - (DAYS_KEPT + 1) * DAY_MINUTES);
      saved.seams = [...recent, index].slice(-MOST_STEPS);
    }
    void this.state.save();
  }

  /** Whether the scale changed after one minute, up to and including another. */
  between(after: number, upTo: number): boolean {
    return this.saved.seams.some((seam) => seam > after && seam <= upTo);
  }
}
