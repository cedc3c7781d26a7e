import { LEAK_REASONS } from "../../../lib/report/types";
import { valveSchema } from "../../../lib/valve/settings";
import { button, Layout, panel, type Strings } from "../../common/editor/layout";
import { PRESETS } from "./presets";

const ICONS = {
  source: "tachometer",
  "preset.label": "list",
  closePayload: "lock",
  openPayload: "unlock",
  closeFor: "tint",
  grace: "hourglass-half",
  repeatEvery: "repeat",
  confirmAfter: "check",
};

export function form(strings: Strings): string {
  const layout = new Layout(valveSchema, strings, ICONS);
  const presets = [...Object.keys(PRESETS), "other"].map(
    (key) => `<option value="${key}" data-i18n="preset.${key}"></option>`,
  );
  const reasons = LEAK_REASONS.map(
    (reason) => `<label><input type="checkbox" value="${reason}"> <span data-i18n="reason.${reason}"></span></label>`,
  );
  return layout.form(
    layout.rows("name", "source"),
    layout.section(
      "now",
      panel("state"),
      layout.extra(button("close", "lock") + button("open", "unlock")),
      `<p class="rm3100-hint" data-i18n="now.hint"></p>`,
    ),
    layout.section(
      "orders",
      layout.extra(`<select id="rm3100-preset">${presets.join("")}</select>`, "preset.label", "rm3100-preset"),
      layout.rows("closePayload", "openPayload"),
    ),
    layout.section(
      "leaks",
      layout.rows("closeFor"),
      `<div id="rm3100-reasons">${reasons.join("")}</div>`,
      layout.rows("grace"),
    ),
    layout.folded(layout.rows("repeatEvery", "confirmAfter")),
  );
}
