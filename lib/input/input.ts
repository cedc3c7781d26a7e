import { quote, Rm3100Error } from "../errors";
import type { Understanding } from "../recording/format";
import { type ReadOptions, recordingError } from "../recording/row";
import { isNamed, severalSensorsText } from "../recording/sensors";
import type { Recognised } from "../recording/stream/recognise";
import type { Sensor } from "../sensor/sensor";
import { readOptionsOf } from "../sensor/sources/recording";
import { AxisJoiner } from "./axis-topics";
import { type InputMessage, splitAtError, textOf } from "./payload";
import { Sender } from "./sender";
import { INPUT_WORDS, type InputSettings } from "./settings";
import { SuccessorWatch } from "./successor";

/** Topics that are tried until one gives a reading. */
const MOST_CANDIDATES = 16;
const MOST_REMEMBERED = 100;
const LONGEST_LINE_SHOWN = 200;

export interface InputEvents {
  /** Some input is no reading. It may be an earlier message's. */
  unreadable(error: Rm3100Error): void;
  reading(): void;
  warning(text: string): void;
}

/** For the node's dialog. */
export interface InputView {
  lastLine?: string;
  understanding?: Understanding;
  /** The topic that is read. */
  topic?: string;
  rateHz?: number;
  problem?: string;
}

/** Reads a flow's messages, and gives one sender's readings to a sensor. */
export class Input {
  understanding: Understanding | undefined;
  private readonly senders = new Map<string, Sender>();
  private readonly axes = new AxisJoiner();
  /** The topic of the first reading. Others are ignored from then on, so that two sensors are never mixed. */
  private topic: string | undefined;
  /** The same for a name within the readings. */
  private nameInReadings: string | undefined;
  private readonly successors = new SuccessorWatch();
  private readonly lastRetained = new Map<string, string>();
  private readonly warned = new Set<string>();
  private lastText: string | undefined;
  private problem: string | undefined;

  constructor(
    private readonly sensor: Sensor,
    private readonly settings: InputSettings,
    private readonly events: InputEvents,
  ) {
    const { interface: name } = sensor.settings;
    if (name !== "flow") {
      throw new Rm3100Error(
        "RM3100_SETTINGS",
        `The sensor's interface is ${name}, so it takes no input. Edit the sensor, and set its interface to flow.`,
      );
    }
  }

  get view(): InputView {
    const { understanding, topic, problem } = this;
    const lastLine = this.lastText
      ?.trimEnd()
      .split(/[\r\n]/)
      .at(-1)
      ?.slice(0, LONGEST_LINE_SHOWN);
    return { lastLine, understanding, topic, problem, rateHz: 1000 / this.sensor.periodMs || undefined };
  }

  /** Throws if the payload is of no use at all. */
  receive(message: InputMessage): void {
    const topic = typeof message.topic === "string" ? message.topic : "";
    const text = textOf(message);
    if (message.retain === true && this.isStale(topic, text)) return;
    this.read(topic, text);
  }

  close(): void {
    for (const sender of this.senders.values()) sender.close();
  }

  private read(topic: string, text: string): void {
    const failure = splitAtError(text);
    if (failure) {
      if (failure.before) this.read(topic, failure.before);
      if (this.isOwn(topic)) this.sensor.receiveError(failure.error);
      if (failure.after.trim()) this.read(topic, failure.after);
      return;
    }
    const axis = this.axes.axisOf(topic, text);
    const reading = axis ? this.axes.add(axis, text, this.sensor.settings.axes) : text;
    if (reading === undefined) return;
    const source = axis?.sensor ?? topic;
    if (this.topic !== undefined && source !== this.topic) return this.noteOtherTopic(source, reading);
    this.lastText = reading;
    this.senderOf(source).push({ text: reading, arrivalMs: this.sensor.clock.nowMs() });
  }

  private isOwn(topic: string): boolean {
    const { select } = this.settings;
    return this.topic === undefined ? !select || !topic || isNamed(topic, select) : topic === this.topic;
  }

  /** A broker sends its stored message at each connection. But MQTT 5 may also mark every live one as retained. */
  private isStale(topic: string, text: string): boolean {
    const last = this.lastRetained.get(topic);
    if (this.lastRetained.size >= MOST_REMEMBERED && last === undefined) this.lastRetained.clear();
    this.lastRetained.set(topic, text.slice(0, LONGEST_LINE_SHOWN));
    return last === undefined || (last === text.slice(0, LONGEST_LINE_SHOWN) && this.sensor.state.phase !== "ready");
  }

  private noteOtherTopic(topic: string, text: string): void {
    const mayBeReading = /\d[^\d]+\d[^\d]+\d/.test(text.slice(0, LONGEST_LINE_SHOWN));
    if (mayBeReading) this.noteOtherSensor(this.topic || "no topic", topic || "no topic");
  }

  private noteOtherSensor(own: string, other: string): void {
    if (this.settings.select !== undefined) return;
    this.warnOnce(severalSensorsText({ names: [own, other], chosen: own }, INPUT_WORDS), "sensors");
    if (!this.successors.succeeds(other, this.sensor.clock.nowMs(), this.sensor.periodMs)) return;
    this.warnOnce(
      `${quote(own)} has stopped, and ${quote(other)} has taken its place, so that is read from now on.`,
      "successor",
    );
    for (const topic of this.senders.keys()) this.dropSender(topic);
    this.topic = undefined;
    this.nameInReadings = undefined;
  }

  private senderOf(topic: string): Sender {
    const { senders } = this;
    const known = senders.get(topic);
    if (known) return known;
    if (senders.size >= MOST_CANDIDATES) this.dropSender([...senders.keys()][0]);
    const { select } = this.settings;
    const isSelected = select === undefined || isNamed(topic, select);
    const sender = new Sender(this.sensor.clock, () => this.optionsFor(isSelected ? this.nameInReadings : select), {
      rows: (rows, arrivalMs) => {
        if (this.topic === undefined) this.keepTo(topic);
        this.problem = undefined;
        this.successors.noteReading();
        this.sensor.receive(rows, arrivalMs);
        this.events.reading();
      },
      unreadable: (reason) => {
        this.problem = reason;
        if (isSelected || topic === "" || topic === this.topic) this.events.unreadable(recordingError(this.problem));
      },
      otherSensor: (name) => this.noteOtherSensor(this.nameInReadings ?? "", name),
      recognised: (format) => this.noteFormat(format),
    });
    senders.set(topic, sender);
    return sender;
  }

  private keepTo(topic: string): void {
    this.topic = topic;
    for (const other of this.senders.keys()) if (other !== topic) this.dropSender(other);
  }

  private dropSender(topic: string): void {
    this.senders.get(topic)?.close();
    this.senders.delete(topic);
  }

  private noteFormat({ understanding, sensors, entries, warnings }: Recognised): void {
    if (entries.length === 0) return;
    this.understanding = understanding;
    this.nameInReadings ??= sensors?.chosen;
    if (sensors && sensors.names.length > 1) this.noteOtherSensor(sensors.chosen, sensors.names[1]);
    for (const text of warnings) this.warnOnce(text, text.replace(/[\d.]/g, ""));
  }

  private optionsFor(replaySensor: string | undefined): ReadOptions {
    const { unit: replayUnit, columns: replayColumns, countsPerMicrotesla } = this.settings;
    const options = readOptionsOf(
      this.sensor.settings,
      this.sensor.clock.wallMs(),
      () => undefined,
      () => false,
    );
    return {
      ...options,
      replayUnit,
      replayColumns,
      replaySensor,
      countsPerMicrotesla,
      words: INPUT_WORDS,
      isStream: true,
      startMs: undefined,
    };
  }

  private warnOnce(text: string, kind: string): void {
    if (this.warned.has(kind) || this.warned.size >= MOST_REMEMBERED) return;
    this.warned.add(kind);
    this.events.warning(text);
  }
}
