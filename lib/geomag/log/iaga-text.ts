import { DAY_MS } from "../../numbers";
import type { Position } from "../../sensor/earth/magnetic-model";
import { magnitude, type Vector } from "../../signal/vector";
import { MISSING, NOT_OBSERVED } from "../../recording/parse/iaga";

export const RECORD_LENGTH = 70;

export interface StationFacts {
  station: string;
  /** The sensor's interface. */
  source: string;
  /** Whether that is a physical chip. */
  real: boolean;
  k9: number;
  /** Between the sensor's samples. */
  intervalSeconds: number;
  position: Position | undefined;
}

/** Simulated and replayed data get names of their own, so they can never join a real station's files. */
export function dayFileName(facts: StationFacts, timeMs: number): string {
  const date = new Date(timeMs).toISOString().slice(0, 10).replaceAll("-", "");
  return `${facts.station.toLowerCase()}${date}vmin${facts.real ? "" : `-${facts.source}`}.min`;
}

export function headerText(facts: StationFacts): string {
  const code = facts.station.toUpperCase();
  const { position } = facts;
  const marking = facts.source === "replay" ? "Replayed" : "Simulated";
  const fields = [
    ["Format", "IAGA-2002"],
    ["Source of Data", facts.real ? "PNI RM3100, node-red-contrib-rm3100" : `${marking} data, node-red-contrib-rm3100`],
    ["Station Name", code],
    ["IAGA CODE", code],
    ["Geodetic Latitude", position?.latitude.toFixed(3)],
    ["Geodetic Longitude", position && ((position.longitude + 360) % 360).toFixed(3)],
    ["Elevation", position?.altitudeMetres.toFixed(0)],
    ["Reported", "XYZF"],
    ["Sensor Orientation", "XYZ"],
    ["Digital Sampling", facts.intervalSeconds > 0 ? `${Number(facts.intervalSeconds.toPrecision(2))} second` : ""],
    ["Data Interval Type", "filtered 1-minute (00:15-01:45)"],
    ["Data Type", "variation"],
  ];
  const comments = [`K9-limit             ${facts.k9}`, "F is computed from X, Y and Z."];
  if (!facts.real) comments.push(`${marking} data (${facts.source}): not measured at this station.`);
  const lines = [
    ...fields.map(([label, value]) => ` ${label!.padEnd(23)}${value ?? ""}`),
    ...comments.map((comment) => ` # ${comment}`),
    `DATE       TIME         DOY     ${[..."XYZF"].map((element) => (code + element).padEnd(10)).join("")}`.trimEnd(),
  ];
  return lines.map((line) => `${line.padEnd(RECORD_LENGTH - 1)}|\n`).join("");
}

/** Readers take every value from 88888 up for a mark, and a column has nine characters. Other values are written as missing. */
export function fitsRecord(value: number): boolean {
  return Number.isNaN(value) || (value.toFixed(2).length <= 9 && Number(value.toFixed(2)) < NOT_OBSERVED);
}

/** Without values, the record of a gap. */
export function recordText(timeMs: number, nanotesla?: Vector): string {
  const date = new Date(timeMs);
  const dayOfYear = Math.floor((timeMs - Date.UTC(date.getUTCFullYear())) / DAY_MS) + 1;
  const total = nanotesla?.some(Number.isNaN) ? NaN : magnitude(nanotesla ?? [0, 0, 0]);
  const values = nanotesla ? [...nanotesla, total] : [MISSING, MISSING, MISSING, MISSING];
  const cells = values.map((value) =>
    (Number.isNaN(value) ? NOT_OBSERVED : fitsRecord(value) ? value : MISSING).toFixed(2).padStart(10),
  );
  return `${date.toISOString().slice(0, 23).replace("T", " ")} ${String(dayOfYear).padStart(3, "0")}   ${cells.join("")}\n`;
}
