import { type DialReading, volumeBetween } from "../../../lib/meter/dial";
import { converted, isLikelyPerTurn, knownUnit } from "../../../lib/meter/volume";
import { toNumber } from "../../../lib/settings/fields";
import { line, smallButton } from "../../common/editor/elements";
import { post } from "../../common/editor/requests";
import type { MeterDialog } from "./meter-dialog";

/** Finds the volume of a turn: from a volume drawn while the dialog is open, or from two dial readings of a deployed node. */
export function addVolumeFinder(dialog: MeterDialog, liveTurns: () => number | undefined): void {
  const { node } = dialog;
  const typed = (name: string): number => toNumber($(`#rm3100-${name}`).val());
  const ask = (question: object): Promise<{ turns: number; first?: DialReading }> =>
    post(node, `nodes/${encodeURIComponent(node.id)}/ask`, question);
  let drawnFrom: number | undefined;

  function refuse(key: string): never {
    throw new Error(node._(`finder.${key}`));
  }

  const show = (content: JQuery): void => void $("#rm3100-finder").empty().append(content);
  const nodeUnit = (): string => String(dialog.input("unit").val() ?? "").trim();

  function onClick(name: string, work: () => Promise<JQuery> | JQuery): void {
    $(`#rm3100-${name}`).on("click", () => {
      new Promise<JQuery>((resolve) => resolve(work())).then(show, (error: Error) => show(line(error.message, "bad")));
    });
  }

  /** The readings are in the unit that is chosen beside the field of this name. */
  function finish(name: string, first: DialReading, second: DialReading): JQuery {
    const typedUnit = String($(`#rm3100-${name}-unit`).val());
    const unit = nodeUnit() || typedUnit;
    const volumePerTurn = Number(converted(volumeBetween(first, second), typedUnit, unit).toPrecision(6));
    const accept = (): JQuery => {
      dialog.set({ volumePerTurn, unit });
      return line(node._("finder.found", { volumePerTurn, turns: (second.turns - first.turns).toFixed(1) }), "good");
    };
    if (isLikelyPerTurn(volumePerTurn, unit)) return accept();
    const anyway = smallButton(node._("finder.anyway"), () => show(accept()));
    return line(`${volumePerTurn} ${unit}? ${node._("finder.unlikely")}`, "bad").append(anyway);
  }

  $("#rm3100-drawn-unit, #rm3100-dial-unit").val(knownUnit(nodeUnit()) ?? "L");
  onClick("drawn-start", () => {
    drawnFrom = liveTurns() ?? refuse("noReadings");
    return line(node._("finder.drawNow"), "good");
  });
  onClick("drawn-end", () =>
    finish(
      "drawn",
      { volume: 0, turns: drawnFrom ?? refuse("startFirst") },
      { volume: typed("drawn"), turns: liveTurns() ?? 0 },
    ),
  );
  onClick("dial-start", async () => {
    if (Number.isNaN(typed("dial"))) refuse("typeFirst");
    await ask({ dialReading: typed("dial") });
    return line(node._("finder.comeBack"), "good");
  });
  onClick("dial-end", async () => {
    const { first, turns } = await ask({});
    return finish("dial", first ?? refuse("startFirst"), { volume: typed("dial"), turns });
  });
}
