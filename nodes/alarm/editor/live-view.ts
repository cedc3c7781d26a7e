import { median, round } from "../../../lib/numbers";
import type { FieldPayload } from "../../../lib/sensor/message";
import { type AlarmChannel, type alarmSchema, CHANNELS, watchedLimits } from "../../../lib/alarm/settings";
import { toNumber } from "../../../lib/settings/fields";
import { AXES, magnitude, vectorOf } from "../../../lib/vector";
import { sensorOf } from "../../common/editor/definition";
import type { Dialog } from "../../common/editor/dialog";
import { line } from "../../common/editor/elements";
import { isSimulated, Live, previewSettings } from "../../common/editor/live";
import { strip, TRACE_POINTS } from "./strip";

type AlarmDialog = Dialog<typeof alarmSchema.fields>;

/** "The current field" is the median of this many readings, about a second's. */
const CURRENT_READINGS = 20;

function valuesOf(readings: FieldPayload[], channel: AlarmChannel): number[] {
  return readings.flatMap((reading) => reading[channel] ?? []);
}

function delivered(readings: FieldPayload[]): AlarmChannel[] {
  return CHANNELS.filter((channel) => valuesOf(readings, channel).length > 0);
}

function strips({ node, examined: { settings } }: AlarmDialog, readings: FieldPayload[]): JQuery[] {
  if (settings.mode === "baseline") {
    const background = vectorOf((axis) => median(valuesOf(readings, AXES[axis])));
    const distances = readings.map((reading) => magnitude(vectorOf((axis) => reading[AXES[axis]]! - background[axis])));
    return [strip(node._("channel.distance"), distances, [settings.threshold])];
  }
  return delivered(readings).map((channel) => {
    const values = valuesOf(readings, channel);
    const { low, high, hysteresis = NaN } = watchedLimits(settings).find((limits) => limits.channel === channel) ?? {};
    const reach = settings.mode === "relative" ? hysteresis : NaN;
    const limits = [low ?? values[0] - reach, high ?? values[0] + reach].filter(Number.isFinite);
    return strip(node._(`channel.${channel}`), values, limits);
  });
}

/** Moves the windows that are in use, or else makes one for each axis. */
function setAround(dialog: AlarmDialog, readings: FieldPayload[], margin: number): void {
  const { values } = dialog;
  const used = delivered(readings).filter((channel) =>
    ["Low", "High", "Hysteresis"].some((end) => values[channel + end]),
  );
  for (const channel of used.length > 0 ? used : delivered(readings).slice(0, -1)) {
    const now = median(valuesOf(readings.slice(-CURRENT_READINGS), channel));
    dialog.set({
      [`${channel}Low`]: round(now - margin, 3),
      [`${channel}High`]: round(now + margin, 3),
      [`${channel}Hysteresis`]: values.mode === "relative" ? margin : round(margin / 10, 4),
    });
  }
}

/** The live trace with the limits on it, and the button that sets them around the current field. */
export function addLiveView(dialog: AlarmDialog): void {
  const { node } = dialog;
  const [panel, button, marginInput] = [$("#rm3100-trace"), $("#rm3100-around"), $("#rm3100-margin")];
  let live: Live | undefined;
  let readings: FieldPayload[] = [];
  let note = line("");
  let shownSensor: string | undefined;

  function draw(): void {
    const usable = toNumber(marginInput.val()) > 0;
    marginInput.toggleClass("input-error", !usable);
    button.prop("disabled", readings.length === 0 || !usable);
    panel.empty().append(readings.length > 0 ? strips(dialog, readings) : [], note);
  }

  function fail(message: string): void {
    readings = [];
    note = line(message, "bad");
    draw();
  }

  function followSensor(): void {
    const sensor = sensorOf(dialog.values);
    const key = JSON.stringify(sensor ? previewSettings(sensor) : null);
    if (key === shownSensor) return;
    shownSensor = key;
    live?.stop();
    readings = [];
    note = line(node._(sensor ? "live.waiting" : "trace.noSensor"), "hint");
    live =
      sensor &&
      new Live(node, sensor, {
        failed: fail,
        update(update) {
          if (update.error) return fail(update.error);
          readings = [...readings, ...update.readings].slice(-TRACE_POINTS);
          const source = isSimulated(update) ? ` ${node._(`live.${update.source}`)}` : "";
          if (readings.length > 0) note = line(node._("trace.legend") + source, "hint");
          draw();
        },
      });
  }

  dialog.onChange(() => {
    followSensor();
    draw();
  });
  button.on("click", () => setAround(dialog, readings, toNumber(marginInput.val())));
  dialog.onClose(() => live?.stop());
}
