import { modelField } from "../sensor/earth/magnetic-model";
import { closestRotation, oriented, orientationText, ROTATIONS, unoriented } from "../sensor/orientations";
import { dataKindOf, positionOf, type SensorSettings } from "../sensor/settings";
import { medianOf, type Vector } from "../signal/vector";
import type { Activity } from "./activity";
import { type Minute, MINUTE_MS } from "./standard/minute-filter";
import { HOLD_TEXTS, noiseText } from "./text";

/** The site is too noisy from this `kFloor` on, once it has stood for so many minutes without an alert. */
const NOISY = { kFloor: 3, minutes: 180 };
const FIELD_MINUTES = 10;
/** In degrees of dip. Iron nearby and an uncalibrated sensor explain the first; another mounting must do better by the second. */
const DIP = { tolerated: 10, gain: 5, tilted: 25 };

const dipOf = ([x, y, z]: Vector): number => (Math.atan2(z, Math.hypot(x, y)) * 180) / Math.PI;

/** What is wrong with the way that a sensor is mounted, judged by the dip of the field that it gives. */
export function orientationAdvice(field: Vector, settings: SensorSettings, timeMs: number): string | undefined {
  const position = positionOf(settings);
  if (!position)
    return "The sensor has no position, so its orientation cannot be checked. Set its latitude and longitude, which also improves K.";
  const expected = modelField(position, timeMs).fieldMicrotesla;
  const own = unoriented(field, settings.orientation);
  const miss = (each: Vector): number => Math.abs(dipOf(each) - dipOf(expected));
  const least = Math.min(...ROTATIONS.map((rotation) => miss(oriented(own, rotation))));
  const facts = `The field dips by ${Math.round(dipOf(field))}°, where ${Math.round(dipOf(expected))}° is expected at this position.`;
  if (miss(field) > Math.max(DIP.tolerated, least + DIP.gain)) {
    const upright = ROTATIONS.filter((rotation) => miss(oriented(own, rotation)) < least + 1e-6);
    return `${facts} K and the alerts need x and y level and z down. Set the sensor's orientation to "${orientationText(closestRotation(own, expected, upright))}".`;
  }
  return miss(field) > DIP.tilted
    ? `${facts} Level the sensor, move it away from iron, and check the position.`
    : undefined;
}

/** Tells the owner, once each, what keeps a station from being right. */
export class Advisor {
  private fields: Vector[] = [];
  private checked = "";
  private noisyMinutes = 0;
  private held: Activity["held"];

  constructor(
    private readonly settings: () => SensorSettings,
    private readonly warn: (text: string) => void,
  ) {}

  onMinute({ index, nanotesla }: Minute): void {
    const settings = this.settings();
    const mounting = JSON.stringify([settings.orientation, positionOf(settings)]);
    if (mounting !== this.checked) {
      this.checked = mounting;
      this.fields = [];
    }
    if (this.fields.length >= FIELD_MINUTES || this.held || Number.isNaN(nanotesla[2])) return;
    if (this.fields.push(nanotesla) < FIELD_MINUTES || dataKindOf(settings) === "simulator") return;
    const advice = orientationAdvice(medianOf(this.fields), settings, index * MINUTE_MS);
    if (advice) this.warn(advice);
  }

  onActivity(activity: Activity): void {
    const { held, kFloor, level } = activity;
    if (held && held !== this.held) this.warn(HOLD_TEXTS[held]);
    if (held && this.fields.length < FIELD_MINUTES) this.fields = [];
    this.held = held;
    if (this.noisyMinutes >= NOISY.minutes) return;
    this.noisyMinutes = kFloor < NOISY.kFloor ? 0 : this.noisyMinutes + (level === "green" ? 1 : 0);
    if (this.noisyMinutes === NOISY.minutes) this.warn(noiseText(activity));
  }
}
