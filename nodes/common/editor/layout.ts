import type { Schema } from "../../../lib/settings/schema";

export interface Strings {
  field: Record<
    string,
    Partial<Record<"label" | "name" | "hint" | "unit" | "placeholder" | "choices", unknown>> | undefined
  >;
}

const COMMON_ICONS: Record<string, string> = { name: "tag", sensor: "microchip", topic: "tasks" };

/** Writes a dialog's HTML at build time. The schema decides each control, and the locale file which texts it has. */
export class Layout {
  constructor(
    private readonly schema: Schema,
    private readonly strings: Strings,
    /** The Font Awesome icon of each row. */
    private readonly icons: Record<string, string>,
    private readonly prefix = "node-input",
  ) {}

  /** The dialog of a node that uses a sensor. */
  nodeForm(...parts: string[]): string {
    return this.foldedNodeForm(parts, []);
  }

  /** The same, with some rows folded away, together with the topic. */
  foldedNodeForm(parts: string[], rare: string[]): string {
    const last = [...rare, this.row("topic"), ...("trace" in this.schema.fields ? [this.row("trace")] : [])];
    return this.form(
      this.row("name"),
      this.row("sensor"),
      panel("real"),
      ...parts,
      ...(rare.length > 0 ? [this.folded(...last)] : last),
    );
  }

  form(...parts: string[]): string {
    return `<div class="rm3100-form" id="${this.prefix}-rm3100">\n${parts.join("\n")}\n</div>`;
  }

  /** What few people change. */
  folded(...rows: string[]): string {
    return `<details><summary data-i18n="more"></summary>\n${rows.join("\n")}\n</details>`;
  }

  section(name: string, ...rows: string[]): string {
    return `<section><h4 data-i18n="section.${name}"></h4>\n${rows.join("\n")}\n</section>`;
  }

  /** Tabs, each with the HTML of its page. */
  tabs(pages: Record<string, string[]>): string {
    const bodies = Object.entries(pages).map(([name, rows]) => `<div data-tab="${name}">\n${rows.join("\n")}\n</div>`);
    return `<div class="form-row"><ul id="rm3100-tabs"></ul></div>\n${bodies.join("\n")}`;
  }

  /** One field, or several that share a label. */
  row(name: string, fields = [name]): string {
    const controls = fields.map((field) => this.control(field, field !== name));
    const isCheckbox = typeof this.schema.fields[name]?.default === "boolean";
    const label = isCheckbox ? undefined : this.label(name, `field.${name}.label`, `${this.prefix}-${fields[0]}`);
    return this.line(label, controls.join(""), this.text(name, "hint", "div"));
  }

  rows(...names: string[]): string {
    return names.map((name) => this.row(name)).join("\n");
  }

  /** A row of things that are not settings. */
  extra(content: string, labelKey?: string, forId = ""): string {
    return this.line(labelKey && this.label(labelKey, labelKey, forId), content, "");
  }

  /** `captioned` shows the field's own label beside it. */
  control(name: string, captioned = false): string {
    const id = `${this.prefix}-${name}`;
    const caption = `<label for="${id}" data-i18n="field.${name}.label"></label>`;
    const field = this.schema.fields[name];
    const attributes = Object.entries({ placeholder: "placeholder", name: "aria-label" })
      .filter(([key]) => this.strings.field[name]?.[key as "name"])
      .map(([key, attribute]) => `[${attribute}]field.${name}.${key}`);
    const placeholder = attributes.length > 0 ? `data-i18n="${attributes.join(";")}"` : "";
    let input = `<input type="text" id="${id}" spellcheck="false" ${placeholder}>`;
    if (field?.choices) input = this.select(name, id, field.choices);
    if (name === "source") input = `<select id="${id}"></select>`;
    if (name === "token") input = `<input type="password" id="${id}" autocomplete="off" ${placeholder}>`;
    if (typeof field?.default === "boolean") input = `<input type="checkbox" id="${id}">${caption}`;
    const content = (captioned ? caption : "") + input + this.text(name, "unit", "span");
    return `<div class="rm3100-control" data-field="${name}">${content}</div>`;
  }

  private label(name: string, key: string, forId: string): string {
    const icon = this.icons[name] ?? COMMON_ICONS[name];
    return `<label for="${forId}">${icon ? `<i class="fa fa-${icon}"></i> ` : ""}<span data-i18n="${key}"></span></label>`;
  }

  private line(label: string | undefined, content: string, hint: string): string {
    const body = `<div class="rm3100-controls">${content}</div>${hint}<div class="rm3100-problem"></div>`;
    return `<div class="form-row rm3100-row">${label ?? "<span></span>"}<div>${body}</div></div>`;
  }

  private select(name: string, id: string, choices: readonly (string | number)[]): string {
    const named = this.strings.field[name]?.choices;
    const options = choices.map((choice) =>
      named
        ? `<option value="${choice}" data-i18n="field.${name}.choices.${choice}"></option>`
        : `<option value="${choice}">${choice}</option>`,
    );
    const other = `<option class="rm3100-other" value="" data-i18n="other"></option>`;
    const typed = `<input type="text" class="rm3100-typed" data-i18n="[placeholder]otherPlaceholder;[aria-label]field.${name}.label">`;
    return `<select id="${id}">${options.join("")}${other}</select>${typed}`;
  }

  private text(name: string, kind: "hint" | "unit", tag: string): string {
    const exists = this.strings.field[name]?.[kind];
    return exists ? `<${tag} class="rm3100-${kind}" data-i18n="field.${name}.${kind}"></${tag}>` : "";
  }
}

export function button(name: string, icon: string): string {
  const content = `<i class="fa fa-${icon}"></i> <span data-i18n="button.${name}"></span>`;
  return `<button type="button" class="red-ui-button" id="rm3100-${name}">${content}</button>`;
}

/** A box for results. It shows only while it has content. */
export function panel(name: string): string {
  return `<div class="rm3100-panel" id="rm3100-${name}" aria-live="polite"></div>`;
}
