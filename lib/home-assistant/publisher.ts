import type { Clock } from "../clock";
import { Instant } from "../instant";
import { ReportFollower } from "../report/follower";
import type { Offer, ReportRegister } from "../report/register";
import type { EventReport, Report } from "../report/types";
import type { NodeState } from "../state/node-state";
import { discoveryMessage, type Presence } from "./discovery";
import { entitiesOf } from "./entities";
import type { Entity } from "./entity";
import { EventQueue } from "./event-queue";
import { reasonWithoutUse } from "./meter-entities";
import { deviceIdOf, type HomeAssistantSettings } from "./settings";
import { UseCounter } from "./use-counter";

/** Every state is published this often, which also limits the rows that the recorder gets. */
const ROUND_MS = 15_000;
/** Home Assistant subscribes to a state only after it has read the discovery message, so states are sent again. */
const AFTER_DISCOVERY_MS = 2000;
/** It tries a broker again every 10 s. Events wait for that, unless it says sooner that it is back. */
const AFTER_BROKER_MS = 13_000;
/** They wait this long after it has said that it goes offline, in case it never says that it is back. */
const HOME_ASSISTANT_RESTART_MS = 240_000;
/** The broker's mark of Use is waited for until this node's own probe has come back, or for this long. */
const MARK = { probe: "probe", timeoutMs: 2000 };
/** A lower total must be entered twice within this time. */
const CONFIRM_MS = 60_000;
const HOME_ASSISTANT_STATUS = "homeassistant/status";

export interface Link {
  readonly isConnected: boolean;
  readonly presence?: Presence;
  publish(topic: string, payload: string, delivery: "state" | "retained" | "event"): void;
}

export type PublisherState = "no-source" | "disconnected" | "starting" | "publishing" | "no-use";

export interface PublisherParts {
  reports: ReportRegister;
  link: Link;
  clock: Clock;
  state: NodeState;
  version: string;
  show(state: PublisherState): void;
}

function payloadOf(value: Entity["value"]): string {
  if (typeof value === "boolean") return value ? "ON" : "OFF";
  return value === null ? "None" : String(value);
}

/** Keeps one node's device in Home Assistant up to date, through MQTT. */
export class Publisher {
  private readonly deviceId: string;
  private readonly base: string;
  private readonly follower: ReportFollower;
  private readonly events: EventQueue;
  private readonly use: UseCounter;
  /** The last payload of each topic. */
  private readonly published = new Map<string, string>();
  private readonly timers = new Map<"repeat" | "probe" | "mark", () => void>();
  private connection: "never" | "up" | "lost" = "never";
  private isHomeAssistantAway = false;
  private hasRecalledUse = false;
  private refusedTotal: { total: number; at: Instant } | undefined;

  constructor(
    private readonly settings: HomeAssistantSettings & { source: string },
    private readonly parts: PublisherParts,
  ) {
    const { reports, clock, state } = parts;
    this.deviceId = deviceIdOf(settings);
    this.base = `rm3100/${this.deviceId}`;
    this.events = new EventQueue(clock, (event) => this.publishEvent(event));
    this.use = new UseCounter(this.deviceId, settings.source, state);
    this.follower = new ReportFollower(reports, clock, () => this.offer, ROUND_MS, {
      due: (_, cause) => this.publish(cause === "interval"),
      event: (event) => this.events.add(event),
      alsoFollows: (id) => reports.get(id)?.kind === "valve",
    });
  }

  /** The topics whose messages go to `receive`. */
  get subscriptions(): string[] {
    const statuses = new Set([HOME_ASSISTANT_STATUS, `${this.settings.prefix}/status`]);
    return [...statuses, `${this.base}/+/set`, this.markTopic];
  }

  start(): void {
    this.noteConnection();
    this.follower.start();
  }

  /** Call it when the link goes up or down. The broker may have forgotten everything. */
  noteConnection(): void {
    const { link } = this.parts;
    if (link.isConnected === (this.connection === "up")) return this.publish(false);
    const wasLost = this.connection === "lost" || this.events.isWaiting;
    this.connection = link.isConnected ? "up" : "lost";
    if (link.isConnected) {
      const delayMs = wasLost ? AFTER_BROKER_MS : 0;
      this.events.openAfter(this.isHomeAssistantAway ? HOME_ASSISTANT_RESTART_MS : delayMs);
      // The broker's node subscribes only after it has said that it is connected.
      if (!this.hasRecalledUse) this.after("probe", 0, () => link.publish(this.markTopic, MARK.probe, "state"));
      this.after("mark", MARK.timeoutMs, () => this.endRecall());
    } else this.events.hold();
    this.announce();
  }

  receive(topic: string, payload: string, isRetained: boolean): void {
    if (topic === this.markTopic) return payload === MARK.probe ? this.endRecall() : this.use.recall(payload);
    if (!topic.endsWith("/set")) return this.noteHomeAssistant(payload, isRetained);
    const { offer } = this;
    // A retained command would be obeyed again at each connection.
    if (isRetained || !offer) return;
    const entity = this.entitiesOf(offer.report()).find(([key]) => topic === `${this.base}/${key}/set`)?.[1];
    const msg = entity?.command?.(payload);
    if (msg) offer.receive(msg);
    // Home Assistant shows what was typed until it is told otherwise.
    else if (entity?.platform === "number") this.publish(true);
  }

  /** `isForGood`: no other run follows. */
  close(isForGood: boolean): void {
    if (isForGood && this.parts.link.isConnected) this.send("running", "offline", "retained");
    this.follower.close();
    this.events.hold();
    for (const cancel of this.timers.values()) cancel();
  }

  private get offer(): Offer | undefined {
    return this.parts.reports.get(this.settings.source);
  }

  private get markTopic(): string {
    return `${this.base}/use/highest`;
  }

  private noteHomeAssistant(status: string, isRetained: boolean): void {
    if (!isRetained) this.isHomeAssistantAway = status === "offline";
    if (status === "offline" && !isRetained) this.events.openAfter(HOME_ASSISTANT_RESTART_MS);
    if (status !== "online") return;
    this.announce();
    if (!isRetained) this.events.openAfter(AFTER_DISCOVERY_MS);
  }

  private announce(): void {
    this.published.clear();
    this.publish(true);
  }

  private endRecall(): void {
    if (this.hasRecalledUse || !this.parts.link.isConnected) return;
    this.hasRecalledUse = true;
    this.publish(false);
  }

  private entitiesOf(report: Report): [string, Entity][] {
    const { medium, source } = this.settings;
    const own = report.kind === "meter" || report.kind === "valve" ? report.medium : undefined;
    return entitiesOf(report, {
      medium: medium === "meter" ? (own ?? "water") : medium,
      useFor: (counted) => (this.hasRecalledUse ? this.use.useFor(counted) : undefined),
      maySetTotal: (typed, present) => this.maySetTotal(typed, present),
      valveAlerts: this.parts.reports.valveClosedOn(source)?.report().alerts ?? [],
    });
  }

  /** A slip of the finger, or a value from a page that was loaded a while ago, must not lower the total. */
  private maySetTotal(total: number, present: number): boolean {
    const isConfirmed = this.refusedTotal?.total === total && this.refusedTotal.at.ageMs <= CONFIRM_MS;
    const isAllowed = total >= present || isConfirmed;
    this.refusedTotal = isAllowed ? undefined : { total, at: new Instant(this.parts.clock) };
    return isAllowed;
  }

  private publish(isRound: boolean): void {
    const { parts } = this;
    const report = this.offer?.report();
    if (!parts.link.isConnected) return parts.show(report ? "disconnected" : "no-source");
    this.send("running", report?.sensor ? "online" : "offline", "retained");
    if (!report) return parts.show("no-source");
    // Home Assistant keeps what it has until the sensor has answered, so a deploy shows no problem.
    if (report.sensor === "connecting") return parts.show("starting");
    const entities = this.entitiesOf(report);
    if (report.sensor) this.publishDiscovery(report, entities);
    this.publishStates(report, entities, isRound);
    parts.show(report.kind === "meter" && reasonWithoutUse(report) ? "no-use" : "publishing");
  }

  private publishStates({ sensor }: Report, entities: [string, Entity][], isRound: boolean): void {
    const works = sensor === "ready" || sensor === "finished";
    for (const [key, { value, attributes, outlastsFault }] of entities) {
      if (value === undefined || !(works || outlastsFault)) continue;
      // The mark goes first, so that it is never below what Home Assistant has.
      if (key === "use") this.send("use/highest", this.use.retained!, "retained");
      if (attributes) this.send(`${key}/attributes`, JSON.stringify(attributes), "state", isRound);
      this.send(key, payloadOf(value), "state", isRound);
    }
    this.send("availability", works ? "online" : "offline", "retained");
  }

  private publishDiscovery(report: Report, entities: [string, Entity][]): void {
    const topic = `${this.settings.prefix}/device/${this.deviceId}/config`;
    const { link, version } = this.parts;
    const message = discoveryMessage(
      { id: this.deviceId, base: this.base, version, presence: link.presence },
      report,
      entities,
    );
    if (this.published.get(topic) === message) return;
    this.published.set(topic, message);
    link.publish(topic, message, "retained");
    this.after("repeat", AFTER_DISCOVERY_MS, () => this.publish(true));
  }

  private publishEvent({ outcome, ...attributes }: EventReport): void {
    const report = this.offer?.report();
    const key = report?.kind === "meter" ? "finished_use" : "vehicle";
    this.parts.link.publish(`${this.base}/${key}`, JSON.stringify({ event_type: outcome, ...attributes }), "event");
  }

  /** States are not retained, since an old one would pass for the present. */
  private send(name: string, payload: string, delivery: "state" | "retained", evenIfSame = false): void {
    if (this.published.get(name) === payload && !evenIfSame) return;
    this.published.set(name, payload);
    this.parts.link.publish(`${this.base}/${name}`, payload, delivery);
  }

  private after(name: "repeat" | "probe" | "mark", delayMs: number, work: () => void): void {
    this.timers.get(name)?.();
    this.timers.set(name, this.parts.clock.after(delayMs, work));
  }
}
