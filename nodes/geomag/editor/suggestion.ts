import { suggestFor } from "../../../lib/geomag/latitude";
import type { geomagSchema } from "../../../lib/geomag/settings";
import { positionOf, sensorSchema } from "../../../lib/sensor/settings";
import { sensorOf } from "../../common/editor/definition";
import { type Dialog, examineInEditor } from "../../common/editor/dialog";
import { line, smallButton } from "../../common/editor/elements";
import { editSensor } from "../../common/editor/edit-sensor";
import { parsePosition } from "../../../lib/sensor/position";

/** Takes a pasted position for the sensor, with the values that suit it. */
function positionInput(dialog: Dialog<typeof geomagSchema.fields>): JQuery {
  const words = dialog.node._("suggestion.paste");
  const input = $('<input type="text" id="rm3100-position" style="width: 100%">').attr({
    placeholder: words,
    "aria-label": words,
  });
  return input.on("change", () => {
    const position = parsePosition(String(input.val()));
    input.toggleClass("input-error", !position);
    if (!position) return;
    editSensor(sensorOf(dialog.values)!, position);
    dialog.set(suggestFor(position.latitude, position.longitude).settings);
  });
}

/** Offers the K9 limit and levels that suit the sensor's position. */
export function showSuggestion(dialog: Dialog<typeof geomagSchema.fields>): void {
  const { node } = dialog;
  let shown: string | undefined;
  dialog.onChange(() => {
    const sensor = sensorOf(dialog.values);
    const position = sensor && positionOf(examineInEditor(sensorSchema, sensor).settings);
    if (JSON.stringify([position]) === shown) return;
    shown = JSON.stringify([position]);
    const panel = $("#rm3100-suggestion").empty();
    if (!position) {
      panel.append(line(node._("suggestion.noPosition"), "hint"), sensor ? positionInput(dialog) : []);
      return;
    }
    const { geomagneticLatitude, settings } = suggestFor(position.latitude, position.longitude);
    panel.append(
      line(node._("suggestion.text", { ...settings, latitude: Math.round(geomagneticLatitude) })),
      smallButton(node._("suggestion.use"), () => dialog.set(settings)),
    );
  });
}
