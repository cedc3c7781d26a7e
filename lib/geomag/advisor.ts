import { modelField } from "../sensor/earth/magnetic-model";
import { dataKindOf, positionOf, type SensorSettings } from "../sensor/settings";
import { medianOf, type Vector } from "../signal/vector";
import type { Activity } from "./activity";
import { type Minute, MINUTE_MS } from "./standard/minute-filter";
import type { NodeState } from "../state/node-state";
import { orientationAdvice } from "./mounting";
import { HOLD_TEXTS, noiseText } from "./text";

/** The site is too noisy from this `kFloor` on, once it has stood for three hours without an alert. */
const NOISY = { kFloor: 3, minutes: 180 };
const FIELD_MINUTES = 10;
const NO_POSITION =
  "The sensor has no position, so its orientation cannot be checked. Set its latitude and longitude, which also improves K.";

/** Tells the owner, once each, what keeps a station from being right. */
export class Advisor {
  private fields: Vector[] = [];
  private checked = "";
  /** For each kind of advice, what it was last given about. It is saved, so that a deploy repeats none. */
  private readonly given: Record<string, string>;
  private noisyMinutes = 0;
  private held: Activity["held"];

  constructor(
    private readonly settings: () => SensorSettings,
    private readonly warn: (text: string) => void,
    private readonly state: NodeState,
  ) {
    this.given = state.read<Record<string, string>>("advice") ?? {};
    state.track("advice", () => (Object.keys(this.given).length > 0 ? this.given : undefined));
  }

  onMinute({ index, nanotesla }: Minute): void {
    const settings = this.settings();
    const mounting = JSON.stringify([settings.orientation, positionOf(settings)]);
    if (mounting !== this.checked) {
      this.checked = mounting;
      this.fields = [];
    }
    if (this.fields.length >= FIELD_MINUTES || this.held || Number.isNaN(nanotesla[2])) return;
    if (this.fields.push(nanotesla) < FIELD_MINUTES || dataKindOf(settings) === "simulator") return;
    const position = positionOf(settings);
    const expected = position && modelField(position, index * MINUTE_MS).fieldMicrotesla;
    const advice = expected ? orientationAdvice(medianOf(this.fields), settings.orientation, expected) : NO_POSITION;
    if (advice) this.adviseOnce("mounting", mounting, advice);
  }

  onActivity(activity: Activity): void {
    const { held, kFloor, level } = activity;
    if (held && held !== this.held) this.warn(HOLD_TEXTS[held]);
    if (held && this.fields.length < FIELD_MINUTES) this.fields = [];
    this.held = held;
    if (this.noisyMinutes >= NOISY.minutes) return;
    this.noisyMinutes = kFloor < NOISY.kFloor ? 0 : this.noisyMinutes + (level === "green" ? 1 : 0);
    if (this.noisyMinutes === NOISY.minutes) this.adviseOnce("noise", this.checked, noiseText(activity));
  }

  private adviseOnce(kind: string, about: string, text: string): void {
    if (this.given[kind] === about) return;
    this.given[kind] = about;
    void this.state.save();
    this.warn(text);
  }
}
