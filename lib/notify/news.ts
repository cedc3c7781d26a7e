import { Rm3100Error } from "../errors";
import { LEVELS, type Report } from "../report/types";
import { alarmSentence, auroraSentence, faultSentence, vehicleSentence } from "./sentences";

const LONGEST = { name: 100, text: 1000 };
const MARKS: Partial<Record<string, string>> = { simulator: " (Simulated data.)", replay: " (Replayed data.)" };

/** What a message says, in words for a person. */
export interface News {
  /** An `event` is over once it is told. The others are states, which begin and end. */
  about: "event" | "alarm" | "place" | "aurora" | "leak" | "fault";
  /** The detector's id, or else its name. */
  from: string;
  title: string;
  text: string;
  /** 0 is all well. Only an aurora has values above 1. */
  value: number;
  /** It repeats what was sent before a deploy or restart. */
  restored: boolean;
  /** It is about a vehicle that went out. */
  isDeparture?: boolean;
}

type Loose = Partial<Record<string, unknown>>;
type Gist = Pick<News, "about" | "value" | "isDeparture"> & { sentence: string | undefined };

const objectOf = (value: unknown): Loose | undefined => (typeof value === "object" && value ? value : undefined);
const textOf = (value: unknown): string => (typeof value === "string" ? value : "");

/** A detector's own sentence starts with its name. */
function split(text: string, known: string | undefined): { name: string | undefined; rest: string } {
  const length = known && text.startsWith(`${known}: `) ? known.length : text.indexOf(": ");
  return length < 0
    ? { name: known, rest: text }
    : { name: known ?? text.slice(0, length), rest: text.slice(length + 2) };
}

function gistOf(msg: Loose, details: Loose, rest: string, report: Report | undefined): Gist | undefined {
  const state = textOf(details.state ?? details.event);
  if (state === "fault")
    return { about: "fault", value: 1, sentence: faultSentence(textOf(details.code), Boolean(msg.meter)) };
  if (state === "recovered") return { about: "fault", value: 0, sentence: "the sensor works again." };
  if (state === "leak" || state === "leak-ended")
    return { about: "leak", value: Number(state === "leak"), sentence: rest };
  if (state === "raised" || state === "cleared") return alarmGist(details, report);
  const level = textOf(details.level);
  const isRefuted = details.confirmed === false && level !== "green";
  const rank = LEVELS.findIndex((each) => each === level);
  return rank >= 0 && rest !== "" && !isRefuted
    ? { about: "aurora", value: rank, sentence: auroraSentence(level, rest) }
    : undefined;
}

function alarmGist(details: Loose, report: Report | undefined): Gist {
  const known = report?.kind === "alarm" ? report : undefined;
  const purpose = known?.purpose ?? (details.mode === "baseline" ? "driveway" : "other");
  const isRaised = details.state === "raised";
  // The direction is known only once the vehicle has passed, so then the clear is the one message.
  if (known?.knowsDirection) {
    const sentence = isRaised ? undefined : vehicleSentence(details.direction);
    return { about: "event", value: 1, sentence, isDeparture: details.direction === "out" };
  }
  const about = ({ driveway: "event", parking: "place", other: "alarm" } as const)[purpose];
  return { about, value: Number(isRaised), sentence: alarmSentence(purpose, isRaised) };
}

/** Undefined for a message that is not a detector's. */
function detailsIn(msg: Loose): Loose | undefined {
  const payload = objectOf(msg.payload);
  return (
    objectOf(msg.alarm ?? msg.meter ?? msg.geomag) ?? (objectOf(msg.rm3100) || payload?.level ? payload : undefined)
  );
}

function plainNews({ payload, topic }: Loose): News {
  if (typeof payload !== "string" || payload.trim() === "")
    throw new Rm3100Error(
      "RM3100_SETTINGS",
      "msg.payload must be text, unless the message is from an alarm, meter or geomag node.",
    );
  const title = textOf(topic).slice(0, LONGEST.name) || "Node-RED";
  return { about: "event", from: title, title, text: payload.slice(0, LONGEST.text), value: 1, restored: false };
}

/** Undefined for a detector's message that is of no interest to a person, such as a reading. */
export function newsIn(msg: Loose, reportOf: (id: string) => Report | undefined): News | undefined {
  const origin = objectOf(msg.rm3100);
  const details = detailsIn(msg);
  if (!details) return plainNews(msg);
  const id = textOf(origin?.node);
  const report = reportOf(id);
  const { name = textOf(msg.topic) || "RM3100", rest } = split(textOf(details.text), report?.name);
  const gist = gistOf(msg, details, rest, report);
  if (gist?.sentence === undefined) return undefined;
  const title = name.slice(0, LONGEST.name);
  const text = `${title}: ${gist.sentence.slice(0, LONGEST.text)}${MARKS[textOf(origin?.source)] ?? ""}`;
  const { about, value, isDeparture } = gist;
  return { about, from: id || title, title, text, value, isDeparture, restored: details.restored === true };
}
