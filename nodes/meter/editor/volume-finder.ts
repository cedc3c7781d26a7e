import { type DialReading, volumeBetween } from "../../../lib/meter/dial";
import { toNumber } from "../../../lib/settings/fields";
import { line } from "../../common/editor/elements";
import { post } from "../../common/editor/requests";
import type { MeterDialog } from "./pattern-view";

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

  function onClick(name: string, work: () => Promise<string> | string): void {
    const show = (content: JQuery): void => void $("#rm3100-finder").empty().append(content);
    $(`#rm3100-${name}`).on("click", () => {
      new Promise<string>((resolve) => resolve(work())).then(
        (text) => show(line(text, "good")),
        (error: Error) => show(line(error.message, "bad")),
      );
    });
  }

  function finish(first: DialReading, second: DialReading): string {
    const volumePerTurn = volumeBetween(first, second);
    dialog.set({ volumePerTurn });
    return node._("finder.found", { volumePerTurn, turns: (second.turns - first.turns).toFixed(1) });
  }

  onClick("drawn-start", () => {
    drawnFrom = liveTurns() ?? refuse("noReadings");
    return node._("finder.drawNow");
  });
  onClick("drawn-end", () =>
    finish(
      { volume: 0, turns: drawnFrom ?? refuse("startFirst") },
      { volume: typed("drawn"), turns: liveTurns() ?? 0 },
    ),
  );
  onClick("dial-start", async () => {
    if (Number.isNaN(typed("dial"))) refuse("typeFirst");
    await ask({ dialReading: typed("dial") });
    return node._("finder.comeBack");
  });
  onClick("dial-end", async () => {
    const { first, turns } = await ask({});
    return finish(first ?? refuse("startFirst"), { volume: typed("dial"), turns });
  });
}
