import { reasonOf, Rm3100Error } from "../errors";
import { ADD_ON_ADVICE, type RuntimeEnvironment, runtimeEnvironment } from "./runtime-environment";

type Addon = "i2c-bus" | "spi-device" | "koffi" | "@serialport/bindings-cpp";

function reasonFor(error: unknown): string {
  // Node.js gives the path first, and the versions only on later lines.
  const versions = String(error).match(/NODE_MODULE_VERSION \d+/g);
  if (versions?.length !== 2) return reasonOf(error).slice(0, 300);
  return `it was built for another version of Node.js: ${versions[0]}, where this one needs ${versions[1]}`;
}

export function addonError(name: Addon, error: unknown, where: RuntimeEnvironment): Rm3100Error {
  const install = `In Node-RED's user folder run "npm install ${name}"`;
  const build = `${install}, or "npm rebuild" after a change of Node.js. From npm 12 on, first allow the build: "npm install-scripts approve ${name}", then "npm rebuild".`;
  let cure = {
    host: `It needs Linux and a compiler (apt install build-essential). ${build}`,
    container: `It needs a compiler, which Node-RED's -minimal Docker images lack: use the full image. ${build}`,
    "add-on": ADD_ON_ADVICE,
  }[where];
  if (name === "koffi" && where !== "add-on") {
    cure = `${install}. On 32-bit ARM it needs ARMv7 and glibc 2.34 or later, which rules out a Pi Zero, a Pi 1, Alpine, and Raspberry Pi OS before Bookworm.`;
  } else if (name === "@serialport/bindings-cpp") {
    cure = `It needs no compiler. ${where === "add-on" ? "Install this package again from the palette" : install}.`;
  } else if (where !== "add-on" && String(error).includes("Could not locate the bindings file")) {
    // npm removes an optional package whose build fails, so one that is there without its binary was never built.
    cure = `It is installed, but npm has not built it: from version 12 on, npm waits to be allowed. In Node-RED's user folder run "npm install-scripts approve ${name}", then "npm rebuild".`;
  }
  return new Rm3100Error("RM3100_NO_DRIVER", `The ${name} package did not load (${reasonFor(error)}). ${cure}`);
}

/** Loads an optional native package on first use, so that everything else works without it. */
export function loadAddon<T>(name: Addon): T {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require(name) as T;
  } catch (error) {
    throw addonError(name, error, runtimeEnvironment());
  }
}
