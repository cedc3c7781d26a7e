import { type Problem, problemText } from "../../../lib/settings/schema";
import type { EditorNode } from "./red";

type Strings = Pick<EditorNode, "_">;

/** A property's label, or its fuller `name` where the label only makes sense in its row. */
export function labelOf(strings: Strings, property: string): string | undefined {
  return [`field.${property}.name`, `field.${property}.label`]
    .map((key) => strings._(key))
    .find((text) => !text.includes(`field.${property}.`));
}

export const sensorStrings = (): Strings => RED.nodes.getType("rm3100-config");

/** A message of the runtime with labels in place of property names. Those that are ordinary words can stay. */
export function withLabels(strings: Strings, message: string): string {
  return message.replace(/(?<![\w./"$-])[a-z][a-z\d]*[A-Z][A-Za-z]*(?![\w/])/g, (word) => {
    const label = labelOf(strings, word);
    return label ? `“${label}”` : word;
  });
}

export function problemInWords(strings: Strings, problem: Problem): string {
  return problemText({
    field: labelOf(strings, problem.field) ?? problem.field,
    text: withLabels(strings, problem.text),
  });
}

/** Puts a node's name in place of NAME. The translator would escape it, or expand what looks like a key. */
export function withName(text: string, node: EditorNode): string {
  return text.replace("NAME", () => RED.utils.getNodeLabel(node));
}
