import { isDeepStrictEqual } from "node:util";
import { differences, median } from "../../signal/statistics";
import { readRecording } from "../../recording/file/reader";
import type { Understanding } from "../../recording/format";
import { type ReadOptions, type RecordedRow, RECORDING_WORDS } from "../../recording/row";
import { modelField } from "../earth/magnetic-model";
import { chipSettingsOf, positionOf, type SensorSettings } from "../settings";

const AS_MOUNTED = { axes: [0, 1, 2], signs: [1, 1, 1] };
const SUMMARY = { rowsRead: 50, rowsShown: 4, maxWaitMs: 10_000 };

export function readOptionsOf(
  settings: SensorSettings,
  nowMs: number,
  warn: (text: string) => void,
  stopped: () => boolean,
): ReadOptions {
  const position = positionOf(settings);
  const expectedMicrotesla = position && modelField(position, nowMs).totalMicrotesla;
  return {
    ...settings,
    cycleCounts: chipSettingsOf(settings).cycleCounts,
    corrects: settings.calibration !== undefined || !isDeepStrictEqual(settings.orientation, AS_MOUNTED),
    expectedMicrotesla,
    startMs: Math.round(nowMs),
    words: RECORDING_WORDS,
    warn,
    stopped,
  };
}

export interface RecordingSummary extends Partial<Understanding> {
  stepMs: number;
  rows: RecordedRow[];
  warnings: string[];
}

/** How a sensor's recording would be read, from its first rows. */
export async function summariseRecording(settings: SensorSettings): Promise<RecordingSummary> {
  const rows: RecordedRow[] = [];
  const warnings = new Set<string>();
  const nowMs = Date.now();
  const options = readOptionsOf(
    settings,
    nowMs,
    (text) => warnings.add(text),
    () => Date.now() > nowMs + SUMMARY.maxWaitMs,
  );
  let understanding: Understanding | undefined;
  for await (const chunk of readRecording(settings.replayFile!, options, (what) => {
    understanding = what;
  })) {
    if (rows.push(...chunk.slice(0, SUMMARY.rowsRead)) >= SUMMARY.rowsRead) break;
  }
  const stepMs = median(differences(rows.map(({ timeMs }) => timeMs)));
  return { ...understanding, stepMs, rows: rows.slice(0, SUMMARY.rowsShown), warnings: [...warnings] };
}
