import { type alarmSchema, purposeOf } from "../../../lib/alarm/settings";
import type { Dialog } from "../../common/editor/dialog";
import { line } from "../../common/editor/elements";
import { ask } from "../../common/editor/requests";

const SETTLE_AFTER = { driveway: "auto", parking: "never", other: "" };

/** Chooses `settleAfter` by what it is for, and lets the owner tell the running alarm what is there now. */
export function addPurpose(dialog: Dialog<typeof alarmSchema.fields>): void {
  const { node } = dialog;
  const select = $("#rm3100-purpose");
  const answer = $("#rm3100-declared");
  select.append(
    Object.keys(SETTLE_AFTER).map((name) =>
      $("<option>")
        .val(name)
        .text(node._(`purpose.${name}`)),
    ),
  );
  // The form's own listener would put the old choice back.
  select.on("input", (event) => event.stopPropagation());
  select.on("change", () => dialog.set({ settleAfter: SETTLE_AFTER[select.val() as keyof typeof SETTLE_AFTER] }));
  dialog.onChange(() => {
    const { settings } = dialog.examined;
    const purpose = purposeOf(settings);
    const isBaseline = settings.mode === "baseline";
    select.val(purpose).closest(".rm3100-row").toggle(isBaseline);
    $("#rm3100-empty")
      .closest(".rm3100-row")
      .toggle(isBaseline && purpose !== "other");
  });
  for (const declare of ["empty", "occupied"]) {
    $(`#rm3100-${declare}`).on("click", () => {
      ask(node, { declare }).then(
        () => answer.empty().append(line(node._(`declared.${declare}`), "good")),
        (error: Error) => answer.empty().append(line(error.message, "bad")),
      );
    });
  }
}
