import { type AllowedRow, MOST_ROWS, rowsIn } from "../../../lib/meter/leaks/allowed";
import type { Properties } from "../../../lib/settings/schema";
import { converted, knownUnit } from "../../../lib/volume";
import { line, smallButton } from "../../common/editor/elements";
import { AllowedRowView } from "./allowed-row";
import type { MeterDialog } from "./meter-dialog";
import { STARTING_ROWS } from "./starting-rows";

const ROW_KEYS = ["minFlow", "maxFlow", "duration", "hours"] as const;

/** The dialog's allowed uses. A hidden input holds them as JSON, so that they are checked as any other field is. */
export class AllowedList {
  private views: AllowedRowView[] = [];
  private readonly list = $("<div>");
  private readonly starters = $("<div>");
  /** The last known unit in the dialog, which the rows' flows are in. */
  private unit: string | undefined;
  private offeredFor = "";

  constructor(private readonly dialog: MeterDialog) {
    const { node } = dialog;
    const input = dialog.input("allowed");
    const saved = rowsIn(node.allowed ?? "");
    const panel = $("#rm3100-allowed");
    this.unit = knownUnit(dialog.examined.settings.unit);
    // A variable, or something that is no list, stays as text.
    if (!saved) return;
    input.prop("hidden", true);
    panel.append(this.list, this.starters);
    for (const row of saved) this.append(Object(row) as AllowedRow);
    const opened = this.json;
    dialog.onChange(() => this.refresh());
    // This comes before the dialog's own check, which is further out.
    panel.on("input change", () => void input.val(this.json));
    dialog.onSave(() => {
      if (this.json !== opened) node.allowed = this.rows;
      input.removeAttr("id");
    });
  }

  /** Adds a row for the owner to name and check. Its flows are multiplied by `factor`. */
  propose(row: AllowedRow, factor: number): void {
    const rounded = (flow: number): number => Number((flow * factor).toPrecision(3));
    const proposed = { ...row, minFlow: rounded(row.minFlow), maxFlow: rounded(row.maxFlow) };
    const isSame = ({ value }: AllowedRowView): boolean => ROW_KEYS.every((key) => value[key] === proposed[key]);
    const same = this.views.find(isSame);
    if (same) same.focus();
    else this.add(proposed);
  }

  private add(row: Partial<AllowedRow>): void {
    if (this.list.parent().length === 0) return;
    const view = this.append(row);
    this.list.trigger("change");
    view.element[0].scrollIntoView({ block: "center" });
    view.focus();
  }

  private get json(): string {
    return JSON.stringify(this.rows);
  }

  /** A row that was left blank is dropped. */
  private get rows(): Properties[] {
    return this.views.map(({ value }) => value).filter((row) => Object.keys(row).length > 0);
  }

  private append(row: Partial<AllowedRow>): AllowedRowView {
    const view = new AllowedRowView(this.dialog, row, () => {
      this.views = this.views.filter((other) => other !== view);
      view.element.remove();
      this.list.trigger("change");
    });
    this.views.push(view);
    this.list.append(view.element);
    return view;
  }

  private refresh(): void {
    const { dialog } = this;
    const unit = knownUnit(dialog.examined.settings.unit) ?? this.unit;
    if (unit !== this.unit) for (const view of this.views) view.scale(converted(1, this.unit, unit));
    this.unit = unit;
    dialog.input("allowed").val(this.json);
    for (const view of this.views) view.refresh();
    // Each row shows its own mistake, so the field's line is needed only for the length of the list.
    dialog
      .input("allowed")
      .closest(".rm3100-row")
      .find(".rm3100-problem")
      .toggle(this.views.length > MOST_ROWS);
    this.offerStartingRows();
  }

  /** The buttons stay in place while nothing changes for them, since a click begins with the blur of a field. */
  private offerStartingRows(): void {
    const { node } = this.dialog;
    const { medium, unit } = this.dialog.examined.settings;
    if (this.offeredFor === `${medium} ${unit}`) return;
    this.offeredFor = `${medium} ${unit}`;
    // Their flows mean nothing to a meter that counts turns.
    const rows = Object.entries(knownUnit(unit) ? STARTING_ROWS[medium] : {});
    const buttons = rows.map(([key, row]) => {
      const name = node._(`allowed.start.${key}`);
      return smallButton(name, () => this.propose({ name, ...row }, converted(1, "L", unit)));
    });
    const other = smallButton(node._("allowed.start.other"), () => this.add({}));
    this.starters.empty().append(line(node._("allowed.add"), "hint"), buttons, other);
  }
}
