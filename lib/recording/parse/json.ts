import type { JsonLayout, Wrapping } from "../format";
import type { Line } from "../row";
import { SensorFilter } from "../sensors";
import { type Found, type Item, ItemScanner, type Json } from "./json-items";
import type { RowReader, RowSink } from "./rows";
import { unwrap, withStamp } from "./wrapping";

/** Before an object there may be a topic, as mosquitto_sub -v prints it. */
export const TOPIC = /^[^\s{["',;][^{",;]* (?=\[?\{)/;
const TOPIC_BEFORE_ANYTHING = /^[\w$-]*\/\S* /;

/** An item, and what its line says about it. */
export interface Placed {
  item: Found;
  stamp: string | undefined;
  topic: string | undefined;
}

export function itemsOfLine(text: string, wrapping: Wrapping, scanner: ItemScanner): Placed[] {
  const { stamp, body } = unwrap(text, wrapping);
  const prefix = body.startsWith("{") ? undefined : (TOPIC.exec(body) ?? TOPIC_BEFORE_ANYTHING.exec(body))?.[0];
  return scanner.scan(body.slice(prefix?.length)).map((item) => {
    const ownTopic = item !== "bad" && typeof item.message?.topic === "string" ? item.message.topic : "";
    return { item, stamp, topic: prefix?.trim() ?? (ownTopic || undefined) };
  });
}

function cellAt(object: unknown, path: string[]): string {
  let value = object;
  for (const key of path) value = (value as Json | null | undefined)?.[key];
  if (typeof value === "number") return String(value);
  return typeof value === "string" ? value.trim() : "";
}

export const cellOf = ({ reading, message }: Item, path: string[]): string =>
  cellAt(reading, path) || cellAt(message, path);

/** Objects, each key of which is a column: runMag's JSON lines, and what the json and file nodes save of payloads or messages. */
export class JsonReader implements RowReader {
  private readonly scanner = new ItemScanner();
  private readonly topics: SensorFilter | undefined;

  constructor(private readonly layout: JsonLayout) {
    this.topics = layout.topics && new SensorFilter(layout.topics);
  }

  read({ text }: Line, sink: RowSink): void {
    for (const { item, stamp, topic } of itemsOfLine(text, this.layout.wrapping, this.scanner)) {
      const whose = topic === undefined || !this.topics ? "own" : this.topics.whose(topic);
      if (whose === "other") this.noteOther(item, topic!, sink);
      else if (whose === "bad" || item === "bad") sink.skip("bad");
      else sink.row(withStamp(stamp, this.cellsOf(item)), item.lost);
    }
  }

  finish(sink: RowSink): void {
    for (const broken of this.scanner.finish()) sink.skip(broken);
  }

  cellsOf(item: Item): string[] {
    return this.layout.paths.map((path) => cellOf(item, path));
  }

  /** Another topic is another sensor only if it has the same keys. */
  private noteOther(item: Found, topic: string, sink: RowSink): void {
    if (item !== "bad" && this.cellsOf(item).every(Boolean)) sink.otherSensor(topic);
  }
}
