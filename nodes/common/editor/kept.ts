import type { Kept } from "../../../lib/calibration/kept";
import type { Fields, Properties } from "../../../lib/settings/schema";
import type { Dialog } from "./dialog";
import { line, smallButton } from "./elements";
import { previewSettings } from "./live";
import { post } from "./requests";

/** Says when a calibrate node's result stands in for the sensor's own calibration, and offers to forget it. */
export function showKept<F extends Fields>(dialog: Dialog<F>, sensorOf: () => Properties | undefined): void {
  const { node } = dialog;
  const panel = $("#rm3100-kept");
  let asked: string | undefined;

  async function lines(sensor: Properties): Promise<JQuery[]> {
    const { kept, deployed } = await post<{ kept?: Kept; deployed: boolean }>(node, "kept", {
      settings: previewSettings(sensor),
    });
    if (!kept) return deployed ? [line(node._("kept.replaced"), "hint")] : [];
    const facts = {
      date: new Date(kept.keptAtMs).toDateString(),
      offset: kept.result.offset.map((value) => value.toFixed(1)).join(", "),
    };
    const forget = smallButton(node._("kept.forget"), () => {
      post(node, `kept/${encodeURIComponent(String(sensor.id))}`, {}, "DELETE").then(
        () => panel.empty().append(line(node._("kept.forgotten"), "hint")),
        (error: Error) => panel.append(line(error.message, "bad")),
      );
    });
    return [line(node._("kept.inForce", facts), "good").append(deployed ? forget : [])];
  }

  dialog.onChange(() => {
    const sensor = sensorOf();
    const key = JSON.stringify([sensor?.id, sensor?.interface, sensor?.calibration]);
    if (key === asked) return;
    asked = key;
    // A user who may not deploy sees nothing here.
    void (sensor ? lines(sensor).catch(() => []) : Promise.resolve([])).then(
      (shown) => key === asked && panel.empty().append(shown),
    );
  });
}
