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

/** Values side by side, each under its label. */
export function figures(values: [label: string, text: string][]): JQuery {
  return $('<div class="rm3100-figures">').append(
    values.map(([label, text]) => $("<div>").append(line(label, "hint"), line(text, "value"))),
  );
}

export function smallButton(text: string, clicked: () => void): JQuery {
  return $('<button type="button" class="red-ui-button red-ui-button-small">').text(text).on("click", clicked);
}

export function table(rows: string[][]): JQuery {
  const cellsOf = (cells: string[]): JQuery[] => cells.map((cell) => $("<td>").text(cell));
  return $('<table class="rm3100-table">').append(rows.map((cells) => $("<tr>").append(cellsOf(cells))));
}
