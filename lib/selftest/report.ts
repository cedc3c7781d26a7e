import type { SelfTestOptions } from "../chip/driver";
import { type Handshake, isKnownRevision } from "../chip/identity";
import { asRm3100Error, type ErrorCode } from "../errors";
import type { Sample } from "../sensor/sample";
import { type ByAxis, magnitude } from "../signal/vector";
import { type FieldPayload, fieldPayload } from "../sensor/message";
import type { Sensor } from "../sensor/sensor";
import type { SelfTestResult } from "../sensor/sources/source";

/** Earth's 25 to 65 µT, widened by the 25% that a gain may be off. */
const EARTH_MICROTESLA = { weakest: 18, strongest: 82 };
const MODEL_TOLERANCE = 0.25;

export interface SelfTestReport {
  ok: boolean;
  coils: ByAxis<boolean>;
  /** These two are null when the chip could not be tested; `code` then says why. The next two are null if there is no field. */
  revid: number | null;
  handshake: Handshake | null;
  field: FieldPayload | null;
  plausible: boolean | null;
  /** The World Magnetic Model's strength in µT, when the sensor has a position. */
  expected?: number;
  code?: ErrorCode;
  problems: string[];
  remarks: string[];
  text: string;
}

/** Why the field is not the Earth's alone. With an axis disabled only too strong a field can be told. */
function fieldRemark({ field }: Sample, expected: number | undefined): string | undefined {
  const strength = magnitude(field);
  const weakest = expected === undefined ? EARTH_MICROTESLA.weakest : expected * (1 - MODEL_TOLERANCE);
  const strongest = expected === undefined ? EARTH_MICROTESLA.strongest : expected * (1 + MODEL_TOLERANCE);
  const norm =
    expected === undefined ? "Earth's 25 to 65 µT" : `the ${expected.toFixed(1)} µT that the model expects here`;
  const start = `The field of ${strength.toFixed(1)} µT is`;
  if (strength > strongest) return `${start} stronger than ${norm}: look for magnets, motors, speakers or iron nearby.`;
  if (strength >= weakest || field.some(Number.isNaN)) return undefined;
  return `${start} weaker than ${norm}: look for iron or shielding nearby, or calibrate.`;
}

type Findings = NonNullable<SelfTestResult["findings"]>;

const NEEDS_LOCAL_CHIP =
  "The self-test needs a chip on this computer, so the coils were not tested. Test them on the sender.";
const UNTESTED = { coils: {}, revid: null, handshake: null };

function verdict(
  sensor: Sensor,
  problems: string[],
  remarks: string[],
): Pick<SelfTestReport, "ok" | "problems" | "remarks" | "text"> {
  const ok = problems.length === 0;
  const text = [`${sensor.label}: self-test ${ok ? "passed" : "failed"}.`, ...problems, ...remarks].join(" ");
  return { ok, problems, remarks, text };
}

function chipProblems({ coils, settingsHeld }: Findings): string[] {
  const problems = Object.entries(coils)
    .filter(([, sound]) => !sound)
    .map(
      ([axis]) =>
        `The ${axis.toUpperCase()} coil does not oscillate: check its solder joints, and move strong magnets away.`,
    );
  if (!settingsHeld)
    problems.push("The settings read back wrong: check the wiring, and stop other programs that use the sensor.");
  return problems;
}

function chipRemarks({ revid, handshake }: Findings): string[] {
  const remarks = isKnownRevision(revid) ? [] : [`REVID is 0x${revid.toString(16)}, where other RM3100s give 0x22.`];
  if (handshake.modeCollision) remarks.push("The chip refused a measurement: check that no other program uses it.");
  return remarks;
}

function reportOf(sensor: Sensor, sample: Sample, findings: Findings | undefined): SelfTestReport {
  const expected = sensor.model.fieldAt(sample.timestamp)?.totalMicrotesla;
  const measured = !sample.field.every(Number.isNaN);
  const aboutField = measured ? fieldRemark(sample, expected) : undefined;
  const remarks = aboutField ? [aboutField] : [];
  const ofField = {
    field: measured ? fieldPayload(sample.field) : null,
    plausible: measured ? !aboutField : null,
    ...(expected && { expected }),
  };
  if (!findings) {
    const judged = verdict(sensor, [NEEDS_LOCAL_CHIP], [aboutField ?? "The field is plausible."]);
    return { ...judged, ...UNTESTED, ...ofField, code: "RM3100_SETTINGS" };
  }
  const { coils, revid, handshake } = findings;
  return {
    ...verdict(sensor, chipProblems(findings), [...remarks, ...chipRemarks(findings)]),
    coils,
    revid,
    handshake,
    ...ofField,
  };
}

/** Never rejects: a sensor that cannot be reached has failed its test. */
export async function runSelfTest(sensor: Sensor, options: SelfTestOptions): Promise<SelfTestReport> {
  try {
    const { sample, findings } = await sensor.selfTest(options);
    return reportOf(sensor, sample, findings);
  } catch (thrown) {
    const { code, message } = asRm3100Error(thrown, "RM3100_NO_DEVICE");
    return { ...verdict(sensor, [`${code}: ${message}`], []), ...UNTESTED, field: null, plausible: null, code };
  }
}
