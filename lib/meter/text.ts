import { durationText } from "../numbers";

export type MeterEvent =
  | { event: "started" }
  | { event: "stopped" | "leak" | "leak-ended"; volume: number; duration: number }
  | { event: "fault"; code: string; reason: string }
  | { event: "recovered"; duration: number };

export function volumeText(volume: number, unit: string | undefined): string {
  return `${Number(volume.toPrecision(volume < 1000 ? 3 : 7))} ${unit ?? "turns"}`;
}

/** A sentence fit to send to a phone. */
export function eventText(name: string, news: MeterEvent, unit: string | undefined): string {
  if (news.event === "started") return `${name}: flow has started.`;
  if (news.event === "fault") return `${name}: the meter is not counting. ${news.reason}`;
  const time = durationText(news.duration);
  if (news.event === "recovered") return `${name}: the sensor works again. Nothing was counted for ${time}.`;
  const volume = volumeText(news.volume, unit);
  if (news.event === "leak")
    return `${name}: possible leak. It has flowed for ${time} without a pause, and used ${volume}.`;
  return news.event === "stopped"
    ? `${name}: ${volume} used in ${time}.`
    : `${name}: the leak has stopped, after ${time} and ${volume}.`;
}
