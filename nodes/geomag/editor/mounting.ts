import { orientationAdvice } from "../../../lib/geomag/mounting";
import type { geomagSchema } from "../../../lib/geomag/settings";
import { examineSensorOf } from "../../common/editor/definition";
import type { Dialog } from "../../common/editor/dialog";
import { line } from "../../common/editor/elements";
import { followSensor } from "../../common/editor/follow";

/** Compares the live field with the one that is expected at the sensor's position. */
export function checkMounting(dialog: Dialog<typeof geomagSchema.fields>): void {
  const panel = $("#rm3100-mounting");
  const show = (content: JQuery): void => void panel.empty().append(content);
  followSensor(dialog, () => ({}), {
    restarted: () => panel.empty(),
    failed: (message) => show(line(message, "bad")),
    update({ error, readings, expected, source }) {
      const { x, y, z } = readings.at(-1) ?? {};
      if (error) return show(line(error, "bad"));
      // A simulator says nothing about how the real sensor is mounted.
      if (source === "simulator") return;
      if (!expected || x === undefined || y === undefined || z === undefined) return;
      const { orientation } = examineSensorOf(dialog.values).settings;
      const advice = orientationAdvice([x, y, z], orientation, expected);
      show(advice ? line(advice, "bad") : line(dialog.node._("suggestion.mounted"), "good"));
    },
  });
}
