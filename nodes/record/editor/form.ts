import { recordSchema } from "../../../lib/recorder/settings";
import { Layout, type Strings } from "../../common/editor/layout";

const ICONS = {
  format: "file-text-o",
  mode: "film",
  extent: "clock-o",
  station: "id-badge",
  folder: "folder-open",
  keepMegabytes: "database",
};

export function form(strings: Strings): string {
  const layout = new Layout(recordSchema, strings, ICONS);
  return layout.nodeForm(
    layout.rows("format", "mode"),
    layout.row("extent", ["before", "after"]),
    layout.rows("station", "folder", "keepMegabytes"),
  );
}
