import { type AllowedRow, type AllowedUse, largestLoss, parseRow } from "../../../lib/meter/leaks/allowed";
import { toNumber } from "../../../lib/settings/fields";
import { lengthOfHours } from "../../../lib/settings/hours";
import type { Properties } from "../../../lib/settings/schema";
import { converted, knownUnit, volumeText } from "../../../lib/volume";
import { line, smallButton } from "../../common/editor/elements";
import type { MeterDialog } from "./meter-dialog";

const NAMES = ["name", "minFlow", "maxFlow", "duration", "hours"] as const;
const FLOWS = ["minFlow", "maxFlow"] as const;
/** A cistern refills at about this many litres a minute, and a leaking flap lets it do so for about this many seconds. */
const REFILL = { litresPerMinute: 6, seconds: 15 };

type Name = (typeof NAMES)[number];

/** Seconds as the field reads them, such as "1 h 23 min". */
function durationEntry(seconds: number): string {
  const parts = [
    [Math.floor(seconds / 3600), "h"],
    [Math.floor((seconds % 3600) / 60), "min"],
    [seconds % 60, "s"],
  ];
  return parts.flatMap((part) => (part[0] ? part.join(" ") : [])).join(" ");
}

/** One allowed use in the dialog: its inputs, and what a leak that looks like it could lose. */
export class AllowedRowView {
  readonly element = $('<div class="rm3100-allowed">');
  private readonly inputs: Record<Name, JQuery>;
  private readonly unit = $('<span class="rm3100-unit">');
  private readonly verdict = $("<div>");

  constructor(
    private readonly dialog: MeterDialog,
    row: Partial<AllowedRow>,
    removed: () => void,
  ) {
    const text = (key: string): string => dialog.node._(`allowed.${key}`);
    const input = (name: Name): JQuery => {
      const value = name === "duration" && typeof row.duration === "number" ? durationEntry(row.duration) : row[name];
      const attributes = { "aria-label": text(`${name}.label`), placeholder: text(`${name}.placeholder`), name };
      return $('<input type="text" spellcheck="false">')
        .attr(attributes)
        .val(value ?? "");
    };
    this.inputs = Object.fromEntries(NAMES.map((name) => [name, input(name)])) as Record<Name, JQuery>;
    const { name, minFlow, maxFlow, duration, hours } = this.inputs;
    const word = (key: string): JQuery => $("<span>").text(text(key));
    this.element.append(
      $("<div>").append(name, smallButton(text("remove"), removed)),
      $("<div>").append(minFlow, word("to"), maxFlow, this.unit, word("for"), duration, word("at"), hours),
      this.verdict,
    );
  }

  /** As it is saved. What cannot be read stays as it was typed, so that the node shows as invalid and nothing is lost. */
  get value(): Properties {
    const typed = Object.fromEntries(NAMES.map((name) => [name, String(this.inputs[name].val()).trim()]));
    const row: Properties = Object.fromEntries(Object.entries(typed).filter(([, text]) => text !== ""));
    try {
      const { minFlow, maxFlow, duration } = parseRow(row);
      return { ...row, minFlow, maxFlow, ...(duration && { duration }) };
    } catch {
      return row;
    }
  }

  focus(): void {
    this.inputs.name.trigger("focus").trigger("select");
  }

  /** Multiplies its flows, as for another unit. */
  scale(factor: number): void {
    for (const name of FLOWS) {
      const flow = toNumber(this.inputs[name].val());
      if (!Number.isNaN(flow)) this.inputs[name].val(Number((flow * factor).toPrecision(6)));
    }
  }

  refresh(): void {
    const { node } = this.dialog;
    const { unit } = this.dialog.examined.settings;
    this.unit.text(`${unit ?? node._("speed.turns")}/min`);
    this.verdict.empty();
    if (Object.keys(this.value).length === 0) return;
    try {
      this.verdict.append(this.risksOf(parseRow(this.value), unit).map((text) => line(text, "hint")));
    } catch (error) {
      const label = (name: string): string => `“${node._(`allowed.${name}.label`)}”`;
      this.verdict.append(
        line((error as Error).message.replace(/^(name|duration|hours)|(min|max)Flow/g, label), "bad"),
      );
    }
  }

  private risksOf(use: AllowedUse, unit: string | undefined): string[] {
    const { node } = this.dialog;
    const { restFor, medium } = this.dialog.examined.settings;
    const loss = largestLoss(use);
    const [key, volume] = Number.isFinite(loss) ? ["loss", loss] : ["endlessLoss", 1440 * use.maxFlow];
    const risks = [node._(`allowed.${key}`).replace("VOLUME", () => volumeText(Number(volume.toPrecision(2)), unit))];
    const refill = converted(REFILL.litresPerMinute, "L", unit);
    const looksLikeRefill =
      refill >= use.minFlow && refill <= use.maxFlow && (use.duration ?? Infinity) >= REFILL.seconds;
    const givesRest = restFor !== undefined && (!use.hours || lengthOfHours(use.hours) >= restFor);
    if (medium === "water" && knownUnit(unit) && looksLikeRefill && givesRest)
      risks.push(node._("allowed.hidesToilet"));
    return risks;
  }
}
