import type { Report } from "../report/types";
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

export function discoveryMessage(device: Device, { name, kind, source }: Report, entities: [string, Entity][]): string {
  const mark = { simulator: ", simulated", replay: ", replayed" }[source ?? ""] ?? "";
  return JSON.stringify({
    device: { identifiers: [device.id], name, model: `RM3100 ${kind}${mark}` },
    origin: { name: "node-red-contrib-rm3100", sw_version: device.version },
    components: Object.fromEntries(entities.map(([key, entity]) => [key, componentOf(device, key, entity)])),
  });
}

function componentOf({ id, base, presence }: Device, key: string, entity: Entity): object {
  const { platform, name, config, attributes, outlastsFault } = entity;
  // Home Assistant keeps an entity that is left out, and removes one that has only its platform.
  if (entity.isRemoved) return { platform };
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
