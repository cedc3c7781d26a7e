/** A line of plain text. Nothing that a user or a sensor supplies ever becomes markup. */
export function line(text: string, kind: "good" | "bad" | "hint" | "value" | "plain" = "plain"): JQuery {
  return $("<div>").addClass(`rm3100-${kind}`).text(text);
}

export function svg(tag: string, attributes: Record<string, string | number>, ...children: SVGElement[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}
