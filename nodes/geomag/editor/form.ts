import { geomagSchema } from "../../../lib/geomag/settings";
import { Layout, panel, type Strings } from "../../common/editor/layout";

const ICONS = { k9: "line-chart", levels: "bell", station: "id-badge", logFolder: "folder-open" };

export function form(strings: Strings): string {
  const layout = new Layout(geomagSchema, strings, ICONS);
  return layout.nodeForm(
    layout.row("k9"),
    layout.row("levels", ["yellow", "amber", "red"]),
    panel("suggestion"),
    panel("mounting"),
    layout.row("station"),
    layout.row("logFolder"),
  );
}
