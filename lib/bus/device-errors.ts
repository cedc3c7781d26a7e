import { errnoOf, reasonOf, Rm3100Error } from "../errors";
import { ADD_ON_ADVICE, runtimeEnvironment } from "./runtime-environment";

export interface DeviceAdvice {
  path: string;
  /** The group that owns the device file on Raspberry Pi OS. */
  group: string;
  ifMissing: string;
  ifBusy: string;
  ifSilent: string;
}

/** Turns a failed system call into the error that names its cure. */
export function deviceError(error: unknown, advice: DeviceAdvice, where = runtimeEnvironment()): Rm3100Error {
  if (error instanceof Rm3100Error) return error;
  const { path, group } = advice;
  // The add-on is given every serial port, and nothing else.
  const inAddOn = group === "dialout" ? "Plug the adapter in, then restart the add-on." : ADD_ON_ADVICE;
  const passIn = `Start the container with --device ${path}.`;
  switch (errnoOf(error)) {
    case "ENOENT":
    case "ENODEV": {
      const cure = {
        host: advice.ifMissing,
        container: `On the host: ${advice.ifMissing} ${passIn}`,
        "add-on": inAddOn,
      };
      return new Rm3100Error("RM3100_NO_BUS", `${path} does not exist. ${cure[where]}`);
    }
    case "EPERM": {
      const cure =
        where === "add-on" ? inAddOn : `A container or sandbox forbids it. ${passIn} Under systemd, check DeviceAllow.`;
      return new Rm3100Error("RM3100_PERMISSION", `No permission to use ${path} (EPERM). ${cure}`);
    }
    case "EACCES": {
      const cure = {
        host: `Join the ${group} group (sudo usermod -aG ${group} <Node-RED's user>), then restart Node-RED.`,
        container: `Give the container the host's ${group} group, with --group-add "$(stat -c %g ${path})".`,
        "add-on": inAddOn,
      };
      return new Rm3100Error("RM3100_PERMISSION", `No permission to use ${path}. ${cure[where]}`);
    }
    case "EBUSY":
      return new Rm3100Error("RM3100_BUSY", `${path} is in use. ${advice.ifBusy}`);
    default: {
      // Node has no name for EREMOTEIO, the usual answer to a missing I2C chip, so the text says more than the code.
      const reason = reasonOf(error).replace(/^[\s,]+|[\s,]+$/g, "");
      return new Rm3100Error("RM3100_NO_DEVICE", `No answer on ${path} (${reason}). ${advice.ifSilent}`);
    }
  }
}
