import type { Clock } from "../clock";
import { ReportFollower } from "../report/follower";
import type { Offer, ReportRegister } from "../report/register";
import type { AlarmEventReport, Report } from "../report/types";
import { entitiesOf, type Entity } from "./entities";
import type { HomeAssistantSettings } from "./settings";

/**
 * Every state is published this often, which also limits the rows that the recorder gets. An entity expires after three
 * missed rounds, so it needs no last will, and a deploy is too short to show.
 */
const ROUND_MS = 15_000;
const EXPIRE_AFTER_SECONDS = 50;
/** Home Assistant subscribes to a state only after it has read the discovery message, so states are sent again. */
const AFTER_DISCOVERY_MS = 2000;

export interface Link {
  readonly isConnected: boolean;
  publish(topic: string, payload: string, retain: boolean): void;
}

export type PublisherState = "no-source" | "disconnected" | "starting" | "publishing" | "no-total";

function payloadOf(value: Entity["value"]): string {
  if (typeof value === "boolean") return value ? "ON" : "OFF";
  return value === null ? "None" : String(value);
}

/** Keeps one node's device in Home Assistant up to date, through MQTT. */
export class Publisher {
  readonly deviceId: string;
  private readonly base: string;
  private readonly follower: ReportFollower;
  /** The last payload of each topic. */
  private readonly published = new Map<string, string>();
  private cancelRepeat: (() => void) | undefined;

  constructor(
    private readonly settings: HomeAssistantSettings & { source: string },
    private readonly reports: ReportRegister,
    private readonly link: Link,
    private readonly clock: Clock,
    private readonly version: string,
    private readonly show: (state: PublisherState) => void,
  ) {
    this.deviceId = settings.deviceId ?? `rm3100_${settings.source.replace(/[^\w-]/g, "_")}`;
    this.base = `rm3100/${this.deviceId}`;
    this.follower = new ReportFollower(reports, clock, () => this.offer, ROUND_MS, {
      due: (_, cause) => this.publish(cause === "interval"),
      event: (event) => this.publishEvent(event),
    });
  }

  /** The topics whose messages go to `receive`. */
  get subscriptions(): string[] {
    return [`${this.settings.prefix}/status`, `${this.base}/+/set`];
  }

  start(): void {
    this.follower.start();
  }

  /** The broker or Home Assistant may have forgotten everything. */
  announce(): void {
    this.published.clear();
    this.publish(true);
  }

  receive(topic: string, payload: string, isRetained: boolean): void {
    if (topic === this.subscriptions[0]) return payload === "online" ? this.announce() : undefined;
    const { offer } = this;
    // A retained command would be obeyed again at each connection.
    if (isRetained || !offer) return;
    const entity = this.entitiesOf(offer.report()).find(([key]) => topic === `${this.base}/${key}/set`)?.[1];
    const msg = entity?.command?.(payload);
    if (msg) offer.receive(msg);
  }

  close(): void {
    this.follower.close();
    this.cancelRepeat?.();
  }

  private get offer(): Offer | undefined {
    return this.reports.get(this.settings.source);
  }

  private entitiesOf(report: Report): [string, Entity][] {
    return entitiesOf(report, this.settings.medium);
  }

  private publish(isRound: boolean): void {
    const report = this.offer?.report();
    if (!report) return this.show("no-source");
    if (!this.link.isConnected) return this.show("disconnected");
    // Home Assistant keeps what it has until the sensor has answered, so a deploy shows no problem.
    if (report.sensor === "connecting") return this.show("starting");
    const entities = this.entitiesOf(report);
    // A node that could not start does not know its entities.
    if (report.sensor) this.publishDiscovery(report, entities);
    const works = report.sensor === "ready" || report.sensor === "finished";
    for (const [key, { value, outlastsFault }] of entities) {
      if (value !== undefined && (works || outlastsFault))
        this.send(`${this.base}/${key}`, payloadOf(value), false, isRound);
    }
    this.send(`${this.base}/availability`, works ? "online" : "offline", true);
    this.show(entities.some(([key, { value }]) => key === "total" && value === undefined) ? "no-total" : "publishing");
  }

  private publishDiscovery({ name, kind, source }: Report, entities: [string, Entity][]): void {
    const { deviceId } = this;
    const mark = { simulator: ", simulated", replay: ", replayed" }[source ?? ""] ?? "";
    const discovery = {
      device: { identifiers: [deviceId], name, model: `RM3100 ${kind}${mark}` },
      origin: { name: "node-red-contrib-rm3100", sw_version: this.version },
      components: Object.fromEntries(entities.map(([key, entity]) => [key, this.componentOf(key, entity)])),
    };
    if (!this.send(`${this.settings.prefix}/device/${deviceId}/config`, JSON.stringify(discovery), true)) return;
    this.cancelRepeat?.();
    this.cancelRepeat = this.clock.after(AFTER_DISCOVERY_MS, () => this.publish(true));
  }

  private componentOf(key: string, entity: Entity): object {
    const { platform, name, config, outlastsFault } = entity;
    const topic = `${this.base}/${key}`;
    return {
      platform,
      name,
      unique_id: `${this.deviceId}_${key}`,
      ...(platform !== "button" && { state_topic: topic }),
      ...(entity.command && { command_topic: `${topic}/set` }),
      ...(platform.endsWith("sensor") && { expire_after: EXPIRE_AFTER_SECONDS }),
      ...(!outlastsFault && { availability_topic: `${this.base}/availability` }),
      ...config,
    };
  }

  private publishEvent({ outcome, ...attributes }: AlarmEventReport): void {
    const payload = JSON.stringify({ event_type: outcome, ...attributes });
    if (this.link.isConnected) this.link.publish(`${this.base}/vehicle`, payload, false);
  }

  /** Returns whether the payload is new. States are not retained, since an old one would pass for the present. */
  private send(topic: string, payload: string, retain: boolean, evenIfSame = false): boolean {
    const isNew = this.published.get(topic) !== payload;
    this.published.set(topic, payload);
    if (isNew || evenIfSame) this.link.publish(topic, payload, retain);
    return isNew;
  }
}
