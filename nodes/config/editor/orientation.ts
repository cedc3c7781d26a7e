import { closestRotation, isMirrored, oriented, orientationText, ROTATIONS } from "../../../lib/sensor/orientations";
import type { Orientation } from "../../../lib/sensor/correction";
import { AXES, dot, magnitude, medianOf, type Vector, vectorOf } from "../../../lib/signal/vector";
import { line, smallButton } from "../../common/editor/elements";
import type { PreviewUpdate } from "../../common/preview-update";
import type { Sampling, SensorDialog } from "./sampling";

/** North, east and down, as in most of Europe and North America. */
const USUAL_FIELD: Vector = [20, 0, 45];
const READINGS = 10;
/** In degrees: the best mounting must be this close to the expected field, and so much closer than the next. */
const MATCH = { within: 35, ahead: 8 };

/** Such as "x up, y east, z north". */
function inWords({ node }: SensorDialog, { axes, signs }: Orientation): string {
  const way = (out: number): string => node._(`orientation.ways.${AXES[out]}${signs[out] < 0 ? "Minus" : ""}`);
  return AXES.map((name, axis) => `${name} ${way(axes.indexOf(axis))}`).join(", ");
}

function conclude(dialog: SensorDialog, field: Vector, expected: Vector | undefined): JQuery[] {
  const { node } = dialog;
  if (field.some(Number.isNaN)) return [line(node._("orientation.needsAxes"), "bad")];
  const earth = expected ?? USUAL_FIELD;
  const miss = (rotation: Orientation): number =>
    (Math.acos(Math.min(1, dot(oriented(field, rotation), earth) / magnitude(field) / magnitude(earth))) * 180) /
    Math.PI;
  const best = closestRotation(field, earth);
  const next = closestRotation(
    field,
    earth,
    ROTATIONS.filter((rotation) => rotation !== best),
  );
  if (!(miss(best) < MATCH.within && miss(next) - miss(best) > MATCH.ahead))
    return [line(node._("orientation.unclear"), "bad")];
  dialog.set({ orientation: orientationText(best) });
  return [
    line(node._("orientation.found", { words: inWords(dialog, best) }), "good"),
    ...(expected ? [] : [line(node._("orientation.assumed"), "hint")]),
  ];
}

/** Names the orientations in words, remarks on a mirror image, and finds the right one from a reading. */
export function addOrientation(dialog: SensorDialog, sampling: Sampling): void {
  const { node } = dialog;
  const panel = $("#rm3100-guide");
  const show = (lines: JQuery[]): void => void panel.empty().append(lines);
  ROTATIONS.forEach((rotation, at) =>
    dialog
      .input("orientation")
      .children()
      .eq(at)
      .text(`${inWords(dialog, rotation)} (${orientationText(rotation)})`),
  );
  dialog.onChange(() =>
    $("#rm3100-mirror")
      .empty()
      .append(isMirrored(dialog.examined.settings.orientation) ? line(node._("orientation.mirrored")) : []),
  );

  function measure(): void {
    const fields: Vector[] = [];
    const failed = (message: string): void => show([line(message, "bad")]);
    function update({ error, readings, expected }: PreviewUpdate): void {
      if (error) return failed(error);
      fields.push(...readings.map((reading) => vectorOf((axis) => reading[AXES[axis]] ?? NaN)));
      if (fields.length < Math.min(READINGS, dialog.examined.settings.rate)) return;
      sampling.stop();
      show(conclude(dialog, medianOf(fields), expected));
    }
    sampling.start({ update, failed, ended: () => show([]), changes: { orientation: "x,y,z" } });
    show([line(node._("live.waiting"), "hint")]);
  }

  $("#rm3100-orient").on("click", () =>
    show([line(node._("orientation.instruction")), smallButton(node._("orientation.measure"), measure)]),
  );
}
