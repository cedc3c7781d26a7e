import { round } from "../../../lib/numbers";
import type { PreviewUpdate } from "../../common/preview-update";
import type { CalibrationResult } from "../../../lib/calibration/calibrator";
import { figures, line, smallButton, svg } from "../../common/editor/elements";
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

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

/** What the dialog's calibration does, in words. */
function showSummary(dialog: SensorDialog): void {
  const { node } = dialog;
  dialog.onChange(() => {
    const { calibration } = dialog.examined.settings;
    const values = (each: (axis: number) => string): string => [0, 1, 2].map(each).join(", ");
    const summary =
      calibration &&
      figures([
        [node._("calibration.offset"), `${values((axis) => round(calibration.offset[axis], 1).toFixed(1))} µT`],
        [node._("calibration.scale"), values((axis) => calibration.matrix[axis][axis].toFixed(3))],
      ]);
    $("#rm3100-summary")
      .empty()
      .append(summary ?? line(node._("calibration.none")));
  });
}

/** Collects readings while the sensor is turned. However that ends, the last fit goes into the dialog. */
export function addCalibration(dialog: SensorDialog, sampling: Sampling): void {
  const { node } = dialog;
  const panel = $("#rm3100-picture");
  const accept = $("#rm3100-accept");
  const fit = $("#rm3100-fit");
  let best: { result: CalibrationResult; before: number } | undefined;
  let collecting = false;
  /** What was said of the last fit that was taken. It stays in view while the next is collected. */
  const taken = $("<div>");
  const progress = $("<div>");

  function show(lines: JQuery[]): void {
    accept.prop("disabled", !best);
    progress.empty().append(lines);
    panel.append(taken, progress).prop("hidden", panel.text() === "");
  }

  const failed = (message: string): void => show([line(message, "bad")]);

  function update(news: PreviewUpdate): void {
    if (news.error) return failed(news.error);
    const { points, readings, coverage, residual, advice, result, before } = news.calibration!;
    if (result) best = { result, before };
    const lines = [
      views(points),
      figures([
        [node._("calibration.coverage"), `${Math.round(100 * coverage)}%`],
        [node._("calibration.residual"), residual === null ? "–" : percent(residual)],
        [node._("calibration.readings"), String(readings)],
      ]),
      advice ? line(advice) : line(node._("calibration.ready"), "good"),
    ];
    show(isSimulated(news) ? [...lines, line(node._(`live.${news.source}`), "hint")] : lines);
  }

  function ended(): void {
    const { result, before = NaN } = best ?? {};
    best = undefined;
    collecting = false;
    if (result) {
      const { calibration } = dialog.values;
      const shorten = (_: string, value: unknown): unknown => (typeof value === "number" ? round(value, 6) : value);
      dialog.set({ calibration: JSON.stringify({ offset: result.offset, matrix: result.matrix }, shorten) });
      const undo = smallButton(node._("calibration.undo"), () => {
        dialog.set({ calibration });
        taken.empty();
        show([]);
      });
      taken
        .empty()
        .append(
          line(
            node._("calibration.accepted", { before: percent(before), after: percent(result.residual) }),
            "good",
          ).append(undo),
        );
    }
    show([]);
  }

  show([]);
  showSummary(dialog);
  $("#rm3100-calibrate").on("click", () => {
    const ignores = /^(latitude|longitude|altitude|declination|calibration)$/;
    sampling.start({ update, failed, ended, ignores, options: { fit: fit.val() } });
    collecting = true;
    show([line(node._("live.waiting"), "hint")]);
  });
  fit.on("change", () => collecting && sampling.stop());
  accept.on("click", () => sampling.stop());
}
