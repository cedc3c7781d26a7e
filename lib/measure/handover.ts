import type { Sample } from "../sensor/sample";
import type { Sensor } from "../sensor/sensor";
import { chipNameOf } from "../sensor/settings";

/** What deleted nodes left is dropped beyond this number, oldest first. */
const MOST_PENDING = 1000;

/** The last sample of a stream that a deploy cut. */
interface LastSample {
  monotonicMs: number;
  periodMs: number;
}

export interface Handover<Message> {
  /** What the last run still held. */
  unsent: Message[];
  /** Pass each sample through it. The first one gets the deploy's gap added to `lost`. */
  counted(sample: Sample): Sample;
  /** The stream is off on purpose, so its gap is no loss. */
  stopped(): void;
  /** Ends this run. Messages given to the function returned go to the next. */
  leave(): (message: Message) => void;
}

/** Carries each node's stream across a deploy. */
export class Handovers<Message> {
  private readonly pendingByNode = new Map<
    string,
    { source: string; unsent: Message[]; lastSample: LastSample | undefined }
  >();

  open(id: string, sensor: Sensor): Handover<Message> {
    const source = chipNameOf(sensor.settings) ?? sensor.settings.interface;
    const found = this.pendingByNode.get(id);
    this.pendingByNode.delete(id);
    // A replay starts again from its first row.
    const pending = found?.source === source && source !== "replay" ? found : undefined;
    const unsent = pending?.unsent ?? [];
    let cut = pending?.lastSample;
    let lastMs: number | undefined;
    return {
      unsent,
      counted(sample) {
        const lost = cut && Math.round((sample.monotonicMs - cut.monotonicMs) / cut.periodMs) - 1;
        cut = undefined;
        lastMs = sample.monotonicMs;
        return lost && lost > sample.lost ? { ...sample, lost } : sample;
      },
      stopped() {
        cut = undefined;
        lastMs = undefined;
      },
      leave: () => {
        const lastSample = lastMs === undefined ? cut : { monotonicMs: lastMs, periodMs: sensor.periodMs };
        this.pendingByNode.set(id, { source, unsent, lastSample });
        if (this.pendingByNode.size > MOST_PENDING) this.pendingByNode.delete(this.pendingByNode.keys().next().value!);
        return (message) => unsent.push(message);
      },
    };
  }
}
