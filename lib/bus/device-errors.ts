import { errnoOf, reasonOf, Rm3100Error } from "../errors";

export interface DeviceAdvice {
  path: string;
  /** The group that owns the device file on Raspberry Pi OS. */
  group: string;
  ifMissing: string;
  ifBusy: string;
  ifSilent: string;
}

/** Turns a failed system call into the error that names its cure. */
export function deviceError(error: unknown, advice: DeviceAdvice): Rm3100Error {
  if (error instanceof Rm3100Error) return error;
  const { path, group } = advice;
  switch (errnoOf(error)) {
    case "ENOENT":
    case "ENODEV":
      return new Rm3100Error(
        "RM3100_NO_BUS",
        `${path} does not exist. ${advice.ifMissing} In Docker, add --device ${path}.`,
      );
    case "EACCES":
    case "EPERM":
      return new Rm3100Error(
        "RM3100_PERMISSION",
        `No permission to use ${path}. Join the ${group} group (sudo usermod -aG ${group} <Node-RED's user>), then restart Node-RED.`,
      );
    case "EBUSY":
      return new Rm3100Error("RM3100_BUSY", `${path} is in use. ${advice.ifBusy}`);
    default: {
      // Node has no name for EREMOTEIO, the usual answer to a missing I2C chip, so the text says more than the code.
      const reason = reasonOf(error).replace(/^[\s,]+|[\s,]+$/g, "");
      return new Rm3100Error("RM3100_NO_DEVICE", `No answer on ${path} (${reason}). ${advice.ifSilent}`);
    }
  }
}
