import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { AlarmStateMachine } from "../../lib/alarm/state-machine";
import type { DetectorOutput } from "../../lib/alarm/rules/rule";
import type { AlarmSettings } from "../../lib/alarm/settings";
import { MeterTrial } from "../../lib/meter/trial";
import { type Hum, measureHum } from "../../lib/sensor/hum";
import { RingBuffer } from "../../lib/signal/ring-buffer";
import { type TimedField } from "../../lib/signal/vector";
import { DEFAULT_SELF_TEST } from "../../lib/chip/procedures";
import { Rm3100Error } from "../../lib/errors";
import { parseSettings, type Properties } from "../../lib/settings/schema";
import { chipNameOf, sensorSchema, type SensorSettings } from "../../lib/sensor/settings";
import { Calibrator, type FitKind, modelStrength } from "../../lib/calibration/calibrator";
import { FitPace } from "../../lib/calibration/pace";
import { correct } from "../../lib/sensor/correction";
import type { Sample } from "../../lib/sensor/sample";
import { LocalModel } from "../../lib/sensor/earth/local-model";
import { type FieldPayload, fieldPayload } from "../../lib/sensor/message";
import type { Registry } from "../../lib/sensor/sources/registry";
import { runSelfTest, type SelfTestReport } from "../../lib/selftest/report";
import { Sensor } from "../../lib/sensor/sensor";
import type { SensorUser } from "../../lib/sensor/user";
import type { PreviewUpdate } from "../common/preview-update";

/** A preview ends when its dialog has not asked for this long, as when the browser was closed. */
const LEASE_MS = 5000;
const MOST_PREVIEWS = 4;
const NEEDS_DEPLOY = "This sensor gets its readings from the flow. Wire an input node, and deploy.";
const TRACE = { everyMs: 50, most: 100 };
const MOST_DRAWN_POINTS = 600;
const HUM_SAMPLES = { fewest: 16, most: 250, shortestMs: 700, longestMs: 4000 };

/** What a dialog wants to see besides the readings. */
export interface PreviewOptions {
  fit?: FitKind;
  hum?: boolean;
  meter?: boolean;
  /** A baseline alarm's settings, to try on the readings. */
  alarm?: AlarmSettings;
}

/** The sensor of the config node that a dialog edits, if it is deployed. */
type Deployed = () => Sensor | undefined;

/** Live readings for an editor dialog, with the dialog's settings, before they are deployed. */
class Preview implements SensorUser {
  private readonly settings: SensorSettings;
  private readonly model = new LocalModel(
    () => this.settings,
    () => undefined,
  );
  private readonly calibrator: Calibrator | undefined;
  private readonly machine: AlarmStateMachine | undefined;
  private readonly meter: MeterTrial | undefined;
  private readonly gauges = new RingBuffer<DetectorOutput>(TRACE.most);
  private readonly recent = new RingBuffer<TimedField>(HUM_SAMPLES.most);
  private hum: Hum | undefined;
  private readonly pace: FitPace;
  private sensor: Sensor;
  private readonly readings = new RingBuffer<FieldPayload>(TRACE.most);
  private tracedAtMs = -Infinity;
  private assessed: PreviewUpdate["calibration"];
  cancelLease: (() => void) | undefined;

  constructor(
    private readonly registry: Registry,
    private readonly properties: Properties,
    private readonly options: PreviewOptions,
    private readonly deployed: Deployed,
  ) {
    this.settings = parseSettings(sensorSchema, properties);
    const { fit, alarm } = options;
    this.machine =
      alarm && new AlarmStateMachine(alarm, { correct: (field) => correct(field, this.settings), wallOffsetMs: 0 });
    this.meter = options.meter ? new MeterTrial() : undefined;
    this.calibrator = fit && new Calibrator(fit, this.settings.orientation);
    this.pace = new FitPace(registry.pool.clock);
    this.sensor = this.connect();
  }

  onSample({ uncorrected, monotonicMs }: Sample): void {
    const field = correct(uncorrected, this.settings);
    this.calibrator?.cloud.add(uncorrected);
    this.meter?.push(monotonicMs, uncorrected);
    this.machine?.update({ field, uncorrected, monotonicMs });
    if (this.options.hum) this.recent.push({ monotonicMs, field });
    const nowMs = this.registry.pool.clock.nowMs();
    if (nowMs - this.tracedAtMs < TRACE.everyMs) return;
    this.tracedAtMs = nowMs;
    this.readings.push(fieldPayload(field));
    if (this.machine?.output) this.gauges.push(this.machine.output);
  }

  update(): PreviewUpdate {
    // A deploy closes the sensor that was borrowed, or takes over the chip.
    if (!this.sensor.has(this)) this.sensor = this.connect();
    const { state, options } = this.sensor;
    const fault = state.phase === "fault" ? String(state.error) : undefined;
    return {
      error: this.settings.interface === "flow" && options.temporary ? NEEDS_DEPLOY : fault,
      shared: !options.temporary,
      source: this.settings.interface,
      readings: this.readings.drain(),
      gauges: this.machine && this.gauges.drain(),
      hum: this.findHum(),
      meter: this.meter?.view,
      calibration: this.assess(),
      expected: this.model.fieldAt(this.registry.pool.clock.wallMs())?.fieldMicrotesla,
    };
  }

  selfTest(): Promise<SelfTestReport> {
    return runSelfTest(this.sensor, DEFAULT_SELF_TEST);
  }

  close(): Promise<void> {
    this.cancelLease?.();
    return this.sensor.leave(this);
  }

  private connect(): Sensor {
    const { registry, settings } = this;
    const deployed = this.deployed();
    // A second simulator would play its scenario out of step with the flow's.
    const sameSimulator = settings.interface === "simulator" && isDeepStrictEqual(deployed?.settings, settings);
    const sameFlow = settings.interface === "flow" && deployed?.settings.interface === "flow";
    const holder = sameSimulator || sameFlow ? deployed : registry.holders.get(chipNameOf(settings) ?? "");
    const name = typeof this.properties.name === "string" ? this.properties.name.slice(0, 100) : "";
    const sensor =
      holder instanceof Sensor && holder.inUse
        ? holder
        : new Sensor(this.properties, { name, temporary: true, registry });
    sensor.join(this);
    sensor.listen(this);
    return sensor;
  }

  private findHum(): Hum | undefined {
    const lastMs = this.recent.at(-1)?.monotonicMs ?? 0;
    const samples = this.recent.toArray().filter(({ monotonicMs }) => monotonicMs > lastMs - HUM_SAMPLES.longestMs);
    const spanMs = lastMs - (samples.at(0)?.monotonicMs ?? lastMs);
    const enough =
      samples.length === HUM_SAMPLES.most || (samples.length >= HUM_SAMPLES.fewest && spanMs > HUM_SAMPLES.shortestMs);
    if (enough && this.pace.due) this.hum = this.pace.run(() => measureHum(samples));
    return this.hum;
  }

  private assess(): PreviewUpdate["calibration"] {
    const { calibrator } = this;
    const { fit } = this.options;
    const { clock } = this.registry.pool;
    if (!calibrator || !fit) return undefined;
    if (this.pace.due) {
      const { points } = calibrator.cloud;
      const stride = Math.ceil(points.length / MOST_DRAWN_POINTS);
      const drawn = points.filter((_, index) => index % stride === 0).map(({ position }) => position);
      const assessment = this.pace.run(() => calibrator.assess(modelStrength(this.model.fieldAt(clock.wallMs()), fit)));
      this.assessed = { ...assessment, points: drawn, before: calibrator.spreadWith(this.settings.calibration) };
    }
    return this.assessed;
  }
}

/** The previews that dialogs have open. */
export class Previews {
  private readonly open = new Map<string, Preview>();

  constructor(private readonly registry: Registry) {}

  start(properties: Properties, options: PreviewOptions, deployed: Deployed): string {
    if (this.open.size >= MOST_PREVIEWS) {
      throw new Rm3100Error("RM3100_BUSY", `${MOST_PREVIEWS} dialogs are already showing live readings. Close one.`);
    }
    const id = randomUUID();
    this.open.set(id, new Preview(this.registry, properties, options, deployed));
    this.renew(id);
    return id;
  }

  /** The preview, with its lease renewed. Undefined if it has ended. */
  renew(id: string): Pick<Preview, "update" | "selfTest"> | undefined {
    const preview = this.open.get(id);
    if (!preview) return undefined;
    preview.cancelLease?.();
    preview.cancelLease = this.registry.pool.clock.after(LEASE_MS, () => void this.end(id));
    return preview;
  }

  async end(id: string): Promise<void> {
    const preview = this.open.get(id);
    this.open.delete(id);
    await preview?.close();
  }
}
