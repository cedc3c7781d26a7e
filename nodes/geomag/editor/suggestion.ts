import { suggestFor } from "../../../lib/geomag/latitude";
import type { geomagSchema } from "../../../lib/geomag/settings";
import type { Dialog } from "../../common/editor/dialog";
import { line, smallButton } from "../../common/editor/elements";
import { positionOfSensor } from "./position";

/** Offers the K9 limit and levels that suit the sensor's position. */
export function showSuggestion(dialog: Dialog<typeof geomagSchema.fields>): void {
  const { node } = dialog;
  let shown: string | undefined;
  dialog.onChange(() => {
    const position = positionOfSensor(dialog);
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
