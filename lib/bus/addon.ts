import { reasonOf, Rm3100Error } from "../errors";

/** Loads an optional native package on first use, so that everything else works without it. */
export function loadAddon<T>(name: "i2c-bus" | "spi-device" | "koffi"): T {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return require(name) as T;
  } catch (error) {
    throw new Rm3100Error(
      "RM3100_NO_DRIVER",
      `The ${name} package did not load (${reasonOf(error).slice(0, 120)}). It needs Linux and a compiler (apt install build-essential). In Node-RED's user folder run "npm install ${name}", or "npm rebuild" after a change of Node.js. From npm 12 on, first allow the build: "npm install-scripts approve ${name}", then "npm rebuild".`,
    );
  }
}
