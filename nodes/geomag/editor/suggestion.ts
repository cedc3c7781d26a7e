import { suggestFor } from "../../../lib/geomag/latitude";
import type { geomagSchema } from "../../../lib/geomag/settings";
import { positionOf, sensorSchema } from "../../../lib/sensor/settings";
import { sensorOf } from "../../common/editor/definition";
import { type Dialog, examineInEditor } from "../../common/editor/dialog";
import { line, smallButton } from "../../common/editor/elements";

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
      panel.append(line(node._("suggestion.noPosition"), "hint"));
      return;
    }
    const { geomagneticLatitude, settings } = suggestFor(position.latitude, position.longitude);
    panel.append(
      line(node._("suggestion.text", { ...settings, latitude: Math.round(geomagneticLatitude) })),
      smallButton(node._("suggestion.use"), () => dialog.set(settings)),
    );
  });
}
