import { line } from "../../common/editor/elements";
import { canServe, isSameChip, mergeOffer, otherSensors } from "../../common/editor/merge-sensors";
import { withName } from "../../common/editor/wording";
import type { SensorDialog } from "./sampling";

/** Notices that another config node has this chip, and offers to use that one in its place. */
export function addTwinCheck(dialog: SensorDialog): void {
  const { node } = dialog;
  const closeDialog = (): void => void $("#node-config-dialog-cancel").trigger("click");
  let shown: string | undefined;
  dialog.onChange(() => {
    const { values } = dialog;
    const twin = otherSensors(node).find((other) => isSameChip(values, other));
    // Leaving a field is a change too, and must not replace the button that is being clicked.
    const contents = JSON.stringify(twin && [twin.id, values]);
    if (contents === shown) return;
    shown = contents;
    const panel = $("#rm3100-twin").empty();
    if (!twin) return;
    panel.append(line(withName(node._("merge.sameChip"), twin), "bad"));
    if (canServe(twin, node)) panel.append(mergeOffer(node, values, twin, closeDialog));
  });
}
