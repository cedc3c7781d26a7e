const fs = require("node:fs");
const path = require("node:path");
const { tempFolder } = require("./tools");

/**
 * A pseudo-terminal has no USB id. Within the calling suite, processes that are started find a stand-in for udevadm,
 * which reports the ports that were last given to the function returned, as { path: [vendor, product, serial] }.
 */
function useUsbIds() {
  const folder = tempFolder();
  const { PATH } = process.env;
  const entryOf = ([port, [vendor, product, serial]]) =>
    `P: /x\nN: ttyACM\nE: DEVNAME=${port}\nE: ID_VENDOR_ID=${vendor}\nE: ID_MODEL_ID=${product}\nE: ID_SERIAL_SHORT=${serial}\n`;
  const setPorts = (ports) =>
    fs.writeFileSync(path.join(folder, "ports"), Object.entries(ports).map(entryOf).join("\n"));
  fs.writeFileSync(path.join(folder, "udevadm"), `#!/bin/sh\ncat "${folder}/ports"\n`, { mode: 0o755 });
  before(() => (process.env.PATH = `${folder}:${PATH}`));
  beforeEach(() => setPorts({}));
  after(() => (process.env.PATH = PATH));
  return setPorts;
}

module.exports = { POLOLU: ["1ffb", "2502", "A1"], useUsbIds };
