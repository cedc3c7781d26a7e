import { REPORT_KINDS, type ReportKind } from "../../../lib/report/types";
import type { Fields } from "../../../lib/settings/schema";
import type { Dialog } from "./dialog";
import type { EditorNode } from "./red";

/** With a `type`, the property follows its node through import and copy. */
export const SOURCE_PROPERTY = { value: "", type: "*", required: false };

/** Lists the nodes that have a report, and shows the chosen one. Its first entry stands for a blank source. */
export function listSources<F extends Fields>(dialog: Dialog<F>, kinds: readonly ReportKind[] = REPORT_KINDS): void {
  const { node } = dialog;
  const select = dialog.input("source").append($("<option>").val("").text(node._("field.source.blank")));
  const sources: EditorNode[] = [];
  RED.nodes.eachNode((each) => {
    if (kinds.some((kind) => each.type === `rm3100-${kind}`)) sources.push(each);
  });
  // A node within a subflow runs under another id, which only its neighbours are given.
  for (const source of sources.filter(({ z }) => z === node.z || RED.nodes.workspace(z))) {
    const tab = source.z === node.z ? "" : ` (${RED.nodes.workspace(source.z)?.label})`;
    select.append(
      $("<option>")
        .val(source.id)
        .text(RED.utils.getNodeLabel(source) + tab),
    );
  }
  const saved = typeof node.source === "string" ? node.source : "";
  if (saved && !sources.some(({ id }) => id === saved)) select.append($("<option>").val(saved).text(saved));
  select.val(saved).trigger("change");
  // Node-RED would take the input of a property with a type for a config node's, so it must not find it.
  dialog.onSave(() => {
    node.source = select.val();
    select.removeAttr("id");
  });
}
