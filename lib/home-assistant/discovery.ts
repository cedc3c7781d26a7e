import type { Report } from "../report/types";
import type { NodeState } from "../state/node-state";
import type { Entity } from "./entity";

/** An entity expires after three missed rounds, so it needs no last will, and a deploy is too short to show. */
const EXPIRE_AFTER_SECONDS = 50;

/** A topic on which the broker says whether Node-RED is connected. */
export interface Presence {
  topic: string;
  payload_available: string;
  payload_not_available: string;
}

export interface Device {
  id: string;
  /** The start of its topics. */
  base: string;
  version: string;
  presence: Presence | undefined;
}

/** Writes a device's discovery message. */
export class Discovery {
  /** The platform of each entity that the device has ever had, by key. */
  private readonly known: Record<string, string>;

  constructor(
    private readonly device: Device,
    private readonly state: NodeState,
  ) {
    const saved = state.read<{ id: string; platforms: Record<string, string> }>("homeassistant.entities");
    this.known = saved?.id === device.id ? saved.platforms : {};
    state.track("homeassistant.entities", () => ({ id: device.id, platforms: this.known }));
  }

  messageFor(report: Report, entities: [string, Entity][]): string {
    const { id, version } = this.device;
    const { name, kind, source } = report;
    if (entities.some(([key]) => !(key in this.known))) void this.state.save();
    for (const [key, { platform }] of entities) this.known[key] = platform;
    // Home Assistant keeps an entity that is left out, and removes one that has only its platform.
    const knowsEntities = report.kind !== "measure" || report.magnitude !== undefined;
    const former = Object.entries(knowsEntities ? this.known : {}).map(
      ([key, platform]) => [key, { platform }] as const,
    );
    const present = entities.map(([key, entity]) => [key, this.componentOf(key, entity)] as const);
    const mark = { simulator: ", simulated", replay: ", replayed" }[source ?? ""] ?? "";
    return JSON.stringify({
      device: { identifiers: [id], name, model: `RM3100 ${kind}${mark}` },
      origin: { name: "node-red-contrib-rm3100", sw_version: version },
      components: Object.fromEntries<object>([...former, ...present]),
    });
  }

  private componentOf(key: string, entity: Entity): object {
    const { id, base, presence } = this.device;
    const { platform, name, config, attributes, outlastsFault } = entity;
    const topic = `${base}/${key}`;
    // Only sensors can expire, so a control is told when nobody would obey it.
    const availability = [{ topic: `${base}/running` }, ...(presence ? [presence] : [])];
    return {
      platform,
      name,
      unique_id: `${id}_${key}`,
      ...(platform !== "button" && { state_topic: topic }),
      ...(attributes && { json_attributes_topic: `${topic}/attributes` }),
      ...(entity.command && { command_topic: `${topic}/set`, availability, availability_mode: "all" }),
      ...(platform.endsWith("sensor") && { expire_after: EXPIRE_AFTER_SECONDS }),
      ...(!outlastsFault && { availability_topic: `${base}/availability` }),
      ...config,
    };
  }
}
