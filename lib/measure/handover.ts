import type { Sample } from "../sensor/sample";
import type { Sensor } from "../sensor/sensor";
import { chipNameOf } from "../sensor/settings";

/** Bequests that no node has claimed are dropped beyond this number, oldest first. */
const MOST_BEQUESTS = 1000;

/** The last sample of a stream that a deploy cut. */
interface Beat {
  steadyMs: number;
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
  private readonly bequests = new Map<string, { source: string; unsent: Message[]; beat: Beat | undefined }>();

  open(id: string, sensor: Sensor): Handover<Message> {
    const source = chipNameOf(sensor.settings) ?? sensor.settings.interface;
    const found = this.bequests.get(id);
    this.bequests.delete(id);
    // A replay starts again from its first row.
    const bequest = found?.source === source && source !== "replay" ? found : undefined;
    const unsent = bequest?.unsent ?? [];
    let cut = bequest?.beat;
    let lastMs: number | undefined;
    return {
      unsent,
      counted(sample) {
        const lost = cut && Math.round((sample.steadyMs - cut.steadyMs) / cut.periodMs) - 1;
        cut = undefined;
        lastMs = sample.steadyMs;
        return lost && lost > sample.lost ? { ...sample, lost } : sample;
      },
      stopped: () => (cut = lastMs = undefined),
      leave: () => {
        const beat = lastMs === undefined ? cut : { steadyMs: lastMs, periodMs: sensor.periodMs };
        this.bequests.set(id, { source, unsent, beat });
        if (this.bequests.size > MOST_BEQUESTS) this.bequests.delete(this.bequests.keys().next().value!);
        return (message) => void unsent.push(message);
      },
    };
  }
}
