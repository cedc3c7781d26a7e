import { durationText } from "../../../lib/numbers";
import type { RecordingSummary } from "../../../lib/sensor/sources/recording";
import { line, table } from "../../common/editor/elements";
import { previewSettings } from "../../common/editor/live";
import { post } from "../../common/editor/requests";
import { withLabels } from "../../common/editor/wording";
import type { SensorDialog } from "./sampling";

const timeText = (timeMs: number): string => new Date(timeMs).toISOString().slice(0, 23).replace("T", " ");

/** What the reader makes of the dialog's recording, or why it cannot read it. */
export async function recordingLines({ node, values }: SensorDialog): Promise<JQuery[]> {
  try {
    const summary = await post<RecordingSummary>(node, "recording", {
      settings: previewSettings({ ...values, id: node.id }),
    });
    const { kind = "demo", columns = [], units = ["uT"], timed = true, stepMs, rows, warnings } = summary;
    if (rows.length === 0) return [line(node._("recording.slow"))];
    const facts = {
      format: node._(`recording.kinds.${kind}`),
      columns: columns.map(([role, column]) => `${role}: ${column}`).join(", ") || "–",
      unit: [...new Set(units)].join(", ").replace("uT", "µT"),
      first: timed ? `${timeText(rows[0].timeMs)} UTC` : node._("recording.untimed"),
      step: rows.length < 2 ? "–" : stepMs < 1000 ? `${Number(stepMs.toPrecision(4))} ms` : durationText(stepMs / 1000),
    };
    const readings = rows.map(({ timeMs, microtesla }) => [
      timeText(timeMs).slice(11),
      ...microtesla.map((value: number | null) => value?.toFixed(3) ?? "–"),
    ]);
    return [
      table(Object.entries(facts).map(([name, text]) => [node._(`recording.${name}`), text])),
      table([["UTC", "x (µT)", "y (µT)", "z (µT)"], ...readings]).addClass("rm3100-numbers"),
      ...warnings.map((text) => line(withLabels(node, text), "bad")),
    ];
  } catch (error) {
    return [line((error as Error).message, "bad")];
  }
}
