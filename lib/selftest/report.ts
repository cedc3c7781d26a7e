import type { SelfTestOptions } from "../chip/driver";
import { type Handshake, isKnownRevision } from "../chip/identity";
import { asRm3100Error, type ErrorCode } from "../errors";
import type { Sample } from "../sensor/sample";
import { type ByAxis, magnitude } from "../signal/vector";
import { type FieldPayload, fieldPayload } from "../sensor/message";
import type { Sensor } from "../sensor/sensor";

/** Earth's 25 to 65 µT, widened by the 25% that a gain may be off. */
const EARTH_MICROTESLA = { weakest: 18, strongest: 82 };
const MODEL_TOLERANCE = 0.25;

export interface SelfTestReport {
  ok: boolean;
  coils: ByAxis<boolean>;
  /** These four are null when the chip could not be tested; `code` then says why. So are the last two if it gave no field. */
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

/** Never rejects: a sensor that cannot be reached has failed its test. */
export async function runSelfTest(sensor: Sensor, options: SelfTestOptions): Promise<SelfTestReport> {
  const verdict = (
    problems: string[],
    remarks: string[],
  ): Pick<SelfTestReport, "ok" | "problems" | "remarks" | "text"> => {
    const ok = problems.length === 0;
    const text = [`${sensor.label}: self-test ${ok ? "passed" : "failed"}.`, ...problems, ...remarks].join(" ");
    return { ok, problems, remarks, text };
  };
  try {
    const { sample, findings } = await sensor.selfTest(options);
    const { coils, revid, handshake, settingsHeld } = findings;
    const problems = Object.entries(coils)
      .filter(([, sound]) => !sound)
      .map(
        ([axis]) =>
          `The ${axis.toUpperCase()} coil does not oscillate: check its solder joints, and move strong magnets away.`,
      );
    if (!settingsHeld)
      problems.push("The settings read back wrong: check the wiring, and stop other programs that use the sensor.");

    const expected = sensor.model.fieldAt(sample.timestamp)?.totalMicrotesla;
    const measured = !sample.field.every(Number.isNaN);
    const aboutField = measured ? fieldRemark(sample, expected) : undefined;
    const remarks = aboutField ? [aboutField] : [];
    if (!isKnownRevision(revid)) remarks.push(`REVID is 0x${revid.toString(16)}, where other RM3100s give 0x22.`);
    if (handshake.modeCollision) remarks.push("The chip refused a measurement: check that no other program uses it.");
    const field = measured ? fieldPayload(sample.field) : null;
    return {
      ...verdict(problems, remarks),
      coils,
      revid,
      handshake,
      field,
      plausible: measured ? !aboutField : null,
      ...(expected && { expected }),
    };
  } catch (thrown) {
    const { code, message } = asRm3100Error(thrown, "RM3100_NO_DEVICE");
    return {
      ...verdict([`${code}: ${message}`], []),
      coils: {},
      revid: null,
      handshake: null,
      field: null,
      plausible: null,
      code,
    };
  }
}
