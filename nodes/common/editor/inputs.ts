import type { Field } from "../../../lib/settings/fields";

function parsed(field: Field<unknown>, value: unknown): unknown {
  try {
    return field.parse(value);
  } catch {
    return undefined;
  }
}

function textOf(value: unknown): string {
  const isPlainList = Array.isArray(value) && value.every((item) => typeof item !== "object");
  return typeof value === "object" && !isPlainList ? JSON.stringify(value) : `${value as string}`;
}

export function readInput(input: JQuery): string | boolean {
  return input.is(":checkbox") ? input.is(":checked") : String(input.val() ?? "");
}

/** Shows a saved value as the runtime would read it. One that a list lacks, such as a variable, goes beside the list. */
export function writeInput(input: JQuery, field: Field<unknown>, saved: unknown): void {
  const isList = input.is("select, :checkbox");
  const value = saved === undefined || saved === null || (saved === "" && isList) ? field.default : saved;
  if (input.is(":checkbox")) {
    const checked = parsed(field, value);
    // A variable shows as neither on nor off, and stays until the box is clicked.
    if (checked === undefined) input.prop("indeterminate", true).parent().attr("title", textOf(value));
    input.prop("checked", checked ?? field.default);
    return;
  }
  if (!input.is("select")) {
    input.val(textOf(value));
    return;
  }
  const meaning = JSON.stringify(parsed(field, value));
  const choice = field.choices?.find((candidate) => JSON.stringify(parsed(field, candidate)) === meaning);
  const typed = choice === undefined ? textOf(value) : "";
  input
    .siblings(".rm3100-typed")
    .val(typed)
    .toggle(choice === undefined);
  input.children(".rm3100-other").attr("value", typed);
  input.val(choice ?? typed);
}

/** The last entry of each list opens a text box, whose text becomes that entry's value. */
export function allowTypedChoices(form: JQuery): void {
  form.find(".rm3100-typed").each((_, element) => {
    const typed = $(element);
    const select = typed.siblings("select");
    const other = select.children(".rm3100-other");
    select.on("change", () => typed.toggle(other.is(":selected")));
    typed.on("input", () => {
      other.attr("value", String(typed.val()));
      select.trigger("change");
    });
  });
}

/** Whether this event is for one key, so that the text may not be whole yet. A paste is not. */
export function isTyping({ type, originalEvent }: JQuery.TriggeredEvent): boolean {
  const { inputType = "", data } = (originalEvent ?? {}) as Partial<InputEvent>;
  return type === "input" && (data?.length === 1 || inputType.startsWith("delete"));
}
