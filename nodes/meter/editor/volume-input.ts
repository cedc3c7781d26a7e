import { toNumber } from "../../../lib/settings/fields";
import { knownUnit, type Volume } from "../../../lib/volume";
import type { MeterDialog } from "./meter-dialog";

/** A text field for a volume. It is in the meter's unit, unless another is typed after the number. */
export class VolumeInput {
  readonly field: JQuery;
  private readonly label: JQuery;
  private defaultUnit = "L";

  constructor(dialog: MeterDialog, name: string) {
    this.field = $(`#rm3100-${name}`).on("input", () => this.showUnit());
    this.label = $(`#rm3100-${name}-unit`);
    let followed: string | undefined;
    dialog.onChange(() => {
      const unit = knownUnit(dialog.examined.settings.unit) ?? "L";
      // A number that is already there keeps its unit.
      if (unit !== followed && this.isBlank) this.setDefaultUnit(unit);
      followed = unit;
    });
  }

  get isBlank(): boolean {
    return String(this.field.val()).trim() === "";
  }

  get volume(): Volume | undefined {
    return parseVolume(String(this.field.val()), this.defaultUnit);
  }

  setDefaultUnit(unit: string): void {
    this.defaultUnit = unit;
    this.showUnit();
  }

  onEnter(listener: () => void): void {
    this.field.on("keydown", (event) => {
      if (event.key !== "Enter" || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      listener();
    });
  }

  private showUnit(): void {
    this.label.text(this.volume?.unit ?? this.defaultUnit);
  }
}

/** A text such as "1036,1" or "1036.1 m3". `otherwise` is the unit of one that names none. */
function parseVolume(text: string, otherwise: string): Volume | undefined {
  const [, number, typedUnit] = /^([\d.,]+)\s*(.*)$/.exec(text.trim()) ?? [];
  const amount = toNumber(number);
  const unit = typedUnit ? knownUnit(typedUnit) : otherwise;
  return amount >= 0 && unit !== undefined ? { amount, unit } : undefined;
}
