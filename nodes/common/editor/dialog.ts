import { examine, type Fields, isEnvReference, type Problem } from "../../../lib/settings/schema";
import type { Properties, Schema, SettingsOf } from "../../../lib/settings/schema";
import { allowTypedChoices, readInput, writeInput } from "./inputs";
import type { EditorNode } from "./red";
import { problemInWords } from "./wording";

export interface Examined<F extends Fields> {
  settings: SettingsOf<F>;
  problems: Problem[];
  /** The fields that refer to variables. Only the runtime knows their values, so here they take their defaults. */
  variables: string[];
}

export function examineInEditor<F extends Fields>(schema: Schema<F>, values: Properties): Examined<F> {
  const variables = Object.keys(schema.fields).filter((name) => isEnvReference(values[name]));
  const known = { ...values, ...Object.fromEntries(variables.map((name) => [name, ""])) };
  return { ...examine(variables.length > 0 ? { ...schema, rules: undefined } : schema, known), variables };
}

/** An open dialog. It hides the fields that do not apply, shows problems in place, and saves only what was changed. */
export class Dialog<F extends Fields> {
  readonly form: JQuery;
  private readonly opened: Properties;
  private readonly savers: (() => void)[] = [];
  private readonly closers: (() => void)[] = [];

  constructor(
    readonly node: EditorNode,
    private readonly schema: Schema<F>,
    private readonly prefix: string,
    private readonly problemsOf: (values: Properties) => Problem[],
  ) {
    this.form = $(`#${prefix}-rm3100`);
    for (const [name, field] of Object.entries(schema.fields)) writeInput(this.input(name), field, node[name]);
    allowTypedChoices(this.form);
    this.opened = this.values;
    this.onChange(() => this.refresh());
  }

  get values(): Properties {
    const inputs = this.form.find(`[data-field] [id^="${this.prefix}-"]:input`).toArray();
    const typed = inputs.map((input) => [input.id.slice(this.prefix.length + 1), readInput($(input))] as const);
    return Object.fromEntries(typed);
  }

  get examined(): Examined<F> {
    return examineInEditor(this.schema, this.values);
  }

  input(name: string): JQuery {
    return $(`#${this.prefix}-${name}`);
  }

  set(changes: Properties): void {
    for (const [name, value] of Object.entries(changes)) writeInput(this.input(name), this.schema.fields[name], value);
    for (const name of Object.keys(changes)) this.input(name).trigger("change");
  }

  /** Calls now, and after every edit. */
  onChange(listener: () => void): void {
    this.form.on("change input", listener);
    listener();
  }

  /** Calls just before the dialog's values are saved. */
  onSave(saver: () => void): void {
    this.savers.push(saver);
  }

  onClose(closer: () => void): void {
    this.closers.push(closer);
  }

  close(): void {
    for (const closer of this.closers.splice(0)) closer();
  }

  /** Node-RED saves the inputs that it finds by id. Hiding the untouched ones keeps their saved form, or their absence. */
  save(): void {
    for (const saver of this.savers) saver();
    for (const [name, value] of Object.entries(this.values)) {
      if (!["sensor", "broker"].includes(name) && value === this.opened[name]) this.input(name).removeAttr("id");
    }
  }

  private refresh(): void {
    const { schema, form } = this;
    const { settings, variables } = this.examined;
    // The first field decides which others apply.
    const undecided = variables.includes(Object.keys(schema.fields)[0]);
    form.find("[data-field]").each((_, control) => {
      control.hidden = !undecided && schema.applies?.(control.dataset.field!, settings) === false;
    });
    form.find(".rm3100-row, section").each((_, part) => {
      const controls = $(part).find("[data-field]").toArray();
      if (controls.length > 0) part.hidden = controls.every((control) => control.hidden);
    });
    form.find(".rm3100-problem").empty();
    for (const problem of this.problemsOf(this.values)) {
      const row = form.find(`[data-field="${problem.field}"]`).closest(".rm3100-row");
      row.closest("details").prop("open", true);
      $("<div>").text(problemInWords(this.node, problem)).appendTo(row.find(".rm3100-problem"));
    }
  }
}
