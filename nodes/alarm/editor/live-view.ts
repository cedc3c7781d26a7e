import { median } from "../../../lib/signal/statistics";
import { round } from "../../../lib/numbers";
import type { FieldPayload } from "../../../lib/sensor/message";
import { type AlarmChannel, type alarmSchema, CHANNELS, watchedLimits } from "../../../lib/alarm/settings";
import { toNumber } from "../../../lib/settings/fields";
import type { DetectorOutput } from "../../../lib/alarm/rules/rule";
import type { Properties } from "../../../lib/settings/schema";
import type { Dialog } from "../../common/editor/dialog";
import { line } from "../../common/editor/elements";
import { followSensor } from "../../common/editor/follow";
import { isSimulated } from "../../common/editor/live";
import { strip, TRACE_POINTS } from "../../common/editor/strip";

type AlarmDialog = Dialog<typeof alarmSchema.fields>;

/** "The current field" is the median of this many readings, about a second's. */
const CURRENT_READINGS = 20;

function valuesOf(readings: FieldPayload[], channel: AlarmChannel): number[] {
  return readings.flatMap((reading) => reading[channel] ?? []);
}

function delivered(readings: FieldPayload[]): AlarmChannel[] {
  return CHANNELS.filter((channel) => valuesOf(readings, channel).length > 0);
}

function strips(
  { node, examined: { settings } }: AlarmDialog,
  readings: FieldPayload[],
  gauges: DetectorOutput[],
): JQuery[] {
  if (settings.mode === "baseline") {
    if (gauges.length === 0) return [line(node._("trace.learning"), "hint")];
    // Under "auto" the threshold depends on the direction of the change, so it flickers while the field is calm.
    const threshold = median(gauges.slice(-3 * CURRENT_READINGS).map((gauge) => gauge.threshold));
    const picture = strip(
      node._("channel.distance"),
      gauges.map(({ distance }) => distance),
      [threshold],
    );
    return [picture, line(node._("trace.threshold", { threshold: threshold.toFixed(2) }))];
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
  const panel = $("#rm3100-trace");
  const button = $("#rm3100-around");
  const marginInput = $("#rm3100-margin");
  let readings: FieldPayload[] = [];
  let gauges: DetectorOutput[] = [];
  let note = line("");

  function draw(): void {
    const usable = toNumber(marginInput.val()) > 0;
    marginInput.toggleClass("input-error", !usable);
    button.prop("disabled", readings.length === 0 || !usable);
    panel.empty().append(readings.length > 0 ? strips(dialog, readings, gauges) : [], note);
  }

  function fail(message: string): void {
    readings = [];
    note = line(message, "bad");
    draw();
  }

  function options(): Properties {
    const { mode, threshold, sensitivity, baselineTime, settleAfter, clearAfter } = dialog.examined.settings;
    return mode === "baseline"
      ? { alarm: { mode, threshold, sensitivity, baselineTime, settleAfter, clearAfter } }
      : {};
  }

  followSensor(dialog, options, {
    restarted(hasSensor) {
      readings = [];
      gauges = [];
      note = line(node._(hasSensor ? "live.waiting" : "live.noSensor"), "hint");
    },
    failed: fail,
    update(update) {
      if (update.error) return fail(update.error);
      readings = [...readings, ...update.readings].slice(-TRACE_POINTS);
      gauges = [...gauges, ...(update.gauges ?? [])].slice(-TRACE_POINTS);
      const source = isSimulated(update) ? ` ${node._(`live.${update.source}`)}` : "";
      if (readings.length > 0) note = line(node._("trace.legend") + source, "hint");
      draw();
    },
  });
  dialog.onChange(draw);
  button.on("click", () => setAround(dialog, readings, toNumber(marginInput.val())));
}
