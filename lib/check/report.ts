import { release } from "node:os";
import type { ErrorCode } from "../errors";
import { magnitude } from "../signal/vector";
import type { Findings } from "./examination";

export interface Report {
  ok: boolean;
  /** Why no sensor could be checked. */
  code?: ErrorCode;
  problem?: string;
  system: string;
  sensors: Findings[];
}

export function reportOf(sensors: Findings[], failure?: { code: ErrorCode; message: string }): Report {
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { name, version } = require("../../../package.json") as Record<string, string>;
  return {
    ok: !failure && sensors.length > 0 && sensors.every(({ ok }) => ok),
    ...(failure && { code: failure.code, problem: failure.message }),
    system: `${name} ${version}, Node.js ${process.version}, ${process.platform} ${release()} ${process.arch}`,
    sensors,
  };
}

const yesOrNo = (answer: boolean | null): string => (answer === null ? "could not tell" : answer ? "yes" : "no");

function factsOf({
  revid,
  coils,
  fieldMicrotesla: field,
  noiseNanotesla,
  hum,
  thermometer,
  rates = [],
  silicon,
}: Findings): string[] {
  const facts = [
    ["REVID", revid],
    [
      "Coils",
      coils &&
        Object.entries(coils)
          .map(([axis, sound]) => `${axis} ${sound ? "passed" : "FAILED"}`)
          .join(", "),
    ],
    ["Field", field && `${field.join(", ")} µT; magnitude ${magnitude(field).toFixed(1)} (the Earth's is 25 to 65)`],
    ["Noise", field && `${noiseNanotesla} nT at cycle count 200 (the manual gives 15)`],
    ["Mains hum", field && (hum ? `${hum.peakNanotesla} nT at ${hum.mainsHz} Hz` : "none found")],
    ["Thermometer", thermometer && `MCP9808 at ${thermometer.address}, ${thermometer.celsius} °C`],
    ...rates.map(({ cycleCount, expectedHz, measuredHz, readHz }) => [
      `Rate, count ${cycleCount}`,
      `${measuredHz} Hz where ${expectedHz} is expected; ${readHz} read`,
    ]),
    ["Burst reads", silicon && yesOrNo(silicon.burstReads)],
    ["HSHAKE reads back", silicon && yesOrNo(silicon.handshakeHolds)],
    ["0x0A reads back", silicon && yesOrNo(silicon.sumsReadable)],
    ["Late stop", silicon && yesOrNo(silicon.lateStop)],
    ["Results tear", silicon && yesOrNo(silicon.tears)],
    ["Alarm registers", silicon?.alarm],
  ];
  return facts.flatMap(([label, text]) => (text ? [`  ${label!.padEnd(19)}${text}`] : []));
}

function verdictOf({ sensor, ok, code, problem, fieldMicrotesla }: Findings): string {
  if (!ok) return `FAILED: ${sensor}. ${code ? `${code}: ` : ""}${problem}`;
  const strength = magnitude(fieldMicrotesla!);
  const remark =
    strength > 18 && strength < 82 ? "" : " The field is not the Earth's alone: look for magnets or iron nearby.";
  return `PASSED: ${sensor} works.${remark}`;
}

export function reportText({ code, problem, system, sensors }: Report): string {
  const verdicts = [...sensors.map(verdictOf), ...(problem ? [`FAILED. ${code}: ${problem}`] : [])];
  const facts = sensors.flatMap((findings) => [findings.sensor, ...factsOf(findings)]);
  return ["", "Report, to paste into a bug report:", "", system, ...facts, "", ...verdicts].join("\n");
}
