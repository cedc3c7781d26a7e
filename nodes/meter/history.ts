import type { RecentEvents } from "../../lib/events/recent-events";
import type { MeterEvent } from "../../lib/meter/text";
import type { UseEventReport } from "../../lib/report/types";
import { decimate } from "../../lib/signal/decimate";
import { principalAxes } from "../../lib/signal/principal-axes";
import { dot, minus, zeroFilled } from "../../lib/signal/vector";

const DRAWN_POINTS = 200;

/** Keeps a meter's uses and faults among its recent events. */
export function noteEvent(events: RecentEvents, news: MeterEvent, timestamp: number, volumePerTurn: number): void {
  const use = events.findOpen(({ outcome }) => outcome !== "fault");
  const fault = events.findOpen(({ outcome }) => outcome === "fault");
  if (news.event === "started") {
    events.end(use, {});
    events.begin(timestamp, { outcome: "use" });
  } else if (news.event === "leak" && use) use.outcome = "leak";
  else if (news.event === "stopped") {
    const outcome = news.wasLeak ? "leak" : (use?.outcome ?? "use");
    const facts = { outcome, turns: news.volume / volumePerTurn, duration: news.duration };
    if (use) events.end(use, facts);
    else events.addInterrupted(timestamp, facts);
  } else if (news.event === "recovered") events.end(fault, { duration: news.duration });
  else if (news.event === "fault" && news.code !== fault?.about) {
    events.end(fault, {});
    events.begin(timestamp, { outcome: "fault", about: news.code });
  }
}

export function useEventOf(
  stop: Extract<MeterEvent, { event: "stopped" }>,
  timestamp: number,
  unit?: string,
): UseEventReport {
  const { volume, duration, wasLeak } = stop;
  return { timestamp, outcome: wasLeak ? "leak" : "use", volume, unit, duration };
}

/** An event's field along the direction in which it moved most. */
export function pictureOf(events: RecentEvents, id: unknown): { values: number[]; limits: number[] } {
  const fields = events.samplesOf(id).map(({ uncorrected }) => zeroFilled(uncorrected));
  if (fields.length < 3) return { values: [], limits: [] };
  const { centre, axes } = principalAxes(fields);
  return {
    values: decimate(
      fields.map((field) => dot(minus(field, centre), axes[0])),
      DRAWN_POINTS,
    ),
    limits: [],
  };
}
