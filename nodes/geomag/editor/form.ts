import { geomagSchema } from "../../../lib/geomag/settings";
import { Layout, panel, type Strings } from "../../common/editor/layout";

const ICONS = {
  "position.label": "map-marker",
  k9: "line-chart",
  levels: "bell",
  station: "id-badge",
  logFolder: "folder-open",
};

export function form(strings: Strings): string {
  const layout = new Layout(geomagSchema, strings, ICONS);
  return layout.nodeForm(
    layout.extra(
      '<input type="text" id="rm3100-position" data-i18n="[placeholder]position.placeholder">',
      "position.label",
      "rm3100-position",
    ),
    panel("mounting"),
    layout.row("k9"),
    layout.row("levels", ["yellow", "amber", "red"]),
    panel("suggestion"),
    layout.row("station"),
    layout.row("logFolder"),
  );
}
