import type { ListedEvent } from "../../../lib/events/recent-events";
import type { Fields, Properties } from "../../../lib/settings/schema";
import type { Dialog } from "./dialog";
import { line, smallButton, svg } from "./elements";
import { ask } from "./requests";
import { chart } from "./strip";

const UPDATE_EVERY_MS = 1000;

/** What the deployed node makes of one event's samples. */
export interface Picture {
  values: number[];
  limits: number[];
  /** Where the event is, as fractions of the values. */
  span?: [number, number];
}

export interface EventListOptions<P extends Picture> {
  /** The settings that the picture depends on. It is asked for again when they change. */
  trial(): Properties;
  summary(event: ListedEvent): string;
  verdict(event: ListedEvent, picture: P): JQuery | JQuery[] | undefined;
}

function save(filename: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10_000);
}

function thumbnail(label: string, { values, limits, span }: Picture): SVGElement {
  const picture = chart(label, values, limits);
  if (!span) return picture;
  const [from, until] = span.map((share) => share * values.length);
  picture.prepend(svg("path", { class: "rm3100-span", d: `M${from - 1},0H${until + 1}V100H${from - 1}Z` }));
  return picture;
}

/** Lists a deployed node's recent events, each with its picture and a button to download it. */
export function addEventList<F extends Fields, P extends Picture>(
  dialog: Dialog<F>,
  options: EventListOptions<P>,
): void {
  const { node } = dialog;
  const panel = $("#rm3100-events");
  const pictures = new Map<number, { key: string; picture: P }>();
  let shown = "";
  let open = true;

  function download(id: number): void {
    ask<{ filename: string; text: string }>(node, { download: id }).then(
      ({ filename, text }) => save(filename, text),
      (error: Error) => RED.notify($("<p>").text(error.message), { type: "error" }),
    );
  }

  function row(event: ListedEvent): JQuery {
    const picture = pictures.get(event.id)?.picture;
    const time = new Date(event.timestamp).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
    const words = $("<div>").append(
      line(time, "hint"),
      line(options.summary(event)),
      (picture && options.verdict(event, picture)) ?? [],
    );
    if (!picture?.values.length) return $('<div class="rm3100-event">').append(words);
    const button = smallButton("CSV", () => download(event.id)).attr(
      "title",
      node._(event.isCut ? "events.downloadStart" : "events.download"),
    );
    return $('<div class="rm3100-event">').append(words, thumbnail(time, picture), button);
  }

  function draw(events: ListedEvent[]): void {
    const key = JSON.stringify([events, [...pictures].map(([, each]) => each.key), dialog.values]);
    if (key === shown || !open) return;
    shown = key;
    panel.empty().append(events.length > 0 ? events.map(row) : line(node._("events.none"), "hint"));
  }

  /** One event at a time, so that Node-RED is never held up for long. */
  async function update(): Promise<void> {
    const { events } = await ask<{ events: ListedEvent[] }>(node, { events: true });
    for (const event of events) {
      const trial = options.trial();
      const key = JSON.stringify([trial, event, event.isOpen && !event.isCut && Date.now()]);
      if (pictures.get(event.id)?.key !== key && open)
        pictures.set(event.id, { key, picture: await ask<P>(node, { picture: event.id, trial }) });
    }
    draw(events);
  }

  async function follow(): Promise<void> {
    while (open) {
      await update().catch((error: Error) => {
        shown = "";
        if (open) panel.empty().append(line(error.message, "hint"));
      });
      await new Promise((resolve) => setTimeout(resolve, UPDATE_EVERY_MS));
    }
  }

  void follow();
  dialog.onClose(() => {
    open = false;
  });
}
