import type { Fields, Properties } from "../../../lib/settings/schema";
import { sensorOf } from "./definition";
import type { Dialog } from "./dialog";
import { Live, type LiveEvents, previewSettings } from "./live";

/** Keeps live readings coming from the sensor that a node's dialog has chosen. They start again when it or the options change. */
export function followSensor<F extends Fields>(
  dialog: Dialog<F>,
  optionsOf: () => Properties,
  events: LiveEvents & { restarted(hasSensor: boolean): void },
): void {
  let live: Live | undefined;
  let shown: string | undefined;
  dialog.onChange(() => {
    const sensor = sensorOf(dialog.values);
    const options = optionsOf();
    const key = JSON.stringify([sensor && previewSettings(sensor), options]);
    if (key === shown) return;
    shown = key;
    const ended = live?.stop();
    events.restarted(sensor !== undefined);
    live = sensor && new Live(dialog.node, sensor, events, options, ended);
  });
  dialog.onClose(() => void live?.stop());
}
