import { DAY_MS } from "../../numbers";
import { positionOf, type SensorSettings } from "../settings";
import { type ModelField, modelField } from "./magnetic-model";

/** What the World Magnetic Model says of a sensor's place, worked out once a day. */
export class LocalModel {
  private cached: { settings: SensorSettings; timeMs: number; field: ModelField } | undefined;
  private warned = false;

  constructor(
    private readonly settings: () => SensorSettings,
    private readonly warn: (text: string) => void,
  ) {}

  /** Undefined if the sensor has no position. */
  fieldAt(timeMs: number): ModelField | undefined {
    const settings = this.settings();
    const position = positionOf(settings);
    if (!position) return undefined;
    if (this.cached?.settings !== settings || Math.abs(timeMs - this.cached.timeMs) > DAY_MS) {
      this.cached = { settings, timeMs, field: modelField(position, timeMs) };
    }
    if (this.cached.field.outOfDate && !this.warned) {
      this.warned = true;
      this.warn(
        `The date (${new Date(timeMs).getUTCFullYear()}) is outside the World Magnetic Model's life, 2015 to 2029, so its values are estimates. Check the clock, update this package, or set the declination.`,
      );
    }
    return this.cached.field;
  }

  /** Undefined if only magnetic north is known. */
  declinationAt(timeMs: number): number | undefined {
    return this.settings().declination ?? this.fieldAt(timeMs)?.declinationDegrees;
  }
}
