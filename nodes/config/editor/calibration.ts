import { round } from "../../../lib/numbers";
import type { PreviewUpdate } from "../../common/preview-update";
import type { Calibration } from "../../../lib/sensor/correction";
import { line, svg } from "../../common/editor/elements";
import { isSimulated } from "../../common/editor/live";
import type { Sampling, SensorDialog } from "./sampling";

/** A sensor that lies still should draw a dot, not a ball of noise. */
const LEAST_SPAN_MICROTESLA = 20;

/** The points as seen along each axis, at one scale. */
function views(points: number[][]): JQuery {
  const ranges = (points[0] ?? []).map((_, axis) => {
    const values = points.map((point) => point[axis]);
    return [Math.min(...values), Math.max(...values)];
  });
  const span = 1.1 * Math.max(LEAST_SPAN_MICROTESLA, ...ranges.map(([low, high]) => high - low));
  const place = (point: number[], axis: number): number =>
    (100 * (point[axis] - (ranges[axis][0] + ranges[axis][1]) / 2)) / span;
  const planes = (ranges.length === 3 ? ["xy", "xz", "yz"] : ["xy"]).map((plane) => {
    const [across, up] = [...plane].map((axis) => "xyz".indexOf(axis));
    const dots = points.map((point) => `M${place(point, across)},${-place(point, up)}h0`).join("");
    const picture = svg("svg", { viewBox: "-50 -50 100 100" }, svg("path", { class: "rm3100-dots", d: dots }));
    return $("<div>").append(picture, ranges.length === 3 ? line([...plane].join("–"), "hint") : []);
  });
  return $('<div class="rm3100-views">').append(planes);
}

/** Collects readings while the sensor is turned, and puts the fit into the dialog. */
export function addCalibration(dialog: SensorDialog, sampling: Sampling): void {
  const { node } = dialog;
  const [panel, accept, fit] = [$("#rm3100-picture"), $("#rm3100-accept"), $("#rm3100-fit")];
  let result: Calibration | undefined;

  function show(lines: JQuery[], fitted?: Calibration): void {
    result = fitted;
    accept.prop("disabled", !result);
    panel.empty().append(lines);
  }

  const failed = (message: string): void => show([line(message, "bad")]);

  function update(news: PreviewUpdate): void {
    if (news.error) return failed(news.error);
    const { points, readings, coverage, residual, advice, result: fitted } = news.calibration!;
    const progress = {
      readings,
      coverage: Math.round(100 * coverage),
      residual: residual === null ? "–" : `${(100 * residual).toFixed(2)}%`,
    };
    const lines = [
      views(points),
      line(node._("calibration.progress", progress), "value"),
      advice ? line(advice) : line(node._("calibration.ready"), "good"),
    ];
    show(isSimulated(news) ? [...lines, line(node._(`live.${news.source}`), "hint")] : lines, fitted);
  }

  show([]);
  $("#rm3100-calibrate").on("click", () => {
    sampling.start({ update, failed }, () => show([]), { calibration: "" }, { fit: fit.val() });
    show([line(node._("live.waiting"), "hint")]);
    panel[0].scrollIntoView({ block: "center" });
  });
  fit.on("change", () => sampling.stop());
  accept.on("click", () => {
    const { offset, matrix } = result!;
    const shorten = (_: string, value: unknown): unknown => (typeof value === "number" ? round(value, 6) : value);
    sampling.stop();
    dialog.set({ calibration: JSON.stringify({ offset, matrix }, shorten) });
    show([line(node._("calibration.accepted"), "good")]);
  });
}
