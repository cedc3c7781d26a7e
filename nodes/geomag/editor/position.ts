import { suggestFor } from "../../../lib/geomag/latitude";
import type { geomagSchema } from "../../../lib/geomag/settings";
import type { Position } from "../../../lib/sensor/earth/magnetic-model";
import { parsePosition } from "../../../lib/sensor/position";
import { positionOf } from "../../../lib/sensor/settings";
import { examineSensorOf, sensorOf } from "../../common/editor/definition";
import type { Dialog } from "../../common/editor/dialog";
import { editSensor } from "../../common/editor/edit-sensor";
import { isTyping } from "../../common/editor/inputs";

type GeomagDialog = Dialog<typeof geomagSchema.fields>;

export function positionOfSensor(dialog: GeomagDialog): Position | undefined {
  return positionOf(examineSensorOf(dialog.values).settings);
}

const textOf = (position: Pick<Position, "latitude" | "longitude"> | undefined): string =>
  position ? `${position.latitude}, ${position.longitude}` : "";

/** Shows the sensor's position, and changes it. A sensor's first position also brings the values that suit it. */
export function addPosition(dialog: GeomagDialog): void {
  const input = $("#rm3100-position");
  const problem = $('<div class="rm3100-bad">').insertAfter(input.parent());
  let shown: string | undefined;

  function apply(): void {
    const text = String(input.val()).trim();
    const position = parsePosition(text);
    problem.text(position || text === "" ? "" : dialog.node._("position.invalid"));
    const sensor = sensorOf(dialog.values);
    const before = positionOfSensor(dialog);
    if (!sensor || !position || textOf(position) === textOf(before)) return;
    editSensor(sensor, position);
    if (!before) dialog.set(suggestFor(position.latitude, position.longitude).settings);
  }

  input.on("change input", (event) => {
    if (!isTyping(event)) apply();
  });
  dialog.onSave(apply);
  dialog.onChange(() => {
    input.prop("disabled", !sensorOf(dialog.values));
    const text = textOf(positionOfSensor(dialog));
    if (text !== shown) input.val(text);
    shown = text;
  });
}
