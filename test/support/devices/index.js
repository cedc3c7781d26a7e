const { execFileSync, fork } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

/** Simulated chips behind the Linux device files, for any process that is started with `env`. */
class Devices {
  #turn = Promise.resolve();

  /** Throws, with the reason, where the shim or the addons cannot work. */
  async start() {
    if (process.platform !== "linux") throw new Error("the device shim needs Linux");
    for (const addon of ["i2c-bus", "spi-device", "koffi"]) require.resolve(addon);
    this.folder = fs.mkdtempSync(path.join(os.tmpdir(), "rm3100-"));
    const [library, socket] = ["shim.so", "socket"].map((name) => path.join(this.folder, name));
    const flags = ["-shared", "-fPIC", "-O1", "-U_FORTIFY_SOURCE", "-U_FILE_OFFSET_BITS", "-U_TIME_BITS"];
    execFileSync("cc", [...flags, "-o", library, path.join(__dirname, "shim.c"), "-ldl"]);
    this.env = { LD_PRELOAD: library, RM3100_DEVICES: socket };
    this.server = fork(path.join(__dirname, "server.js"), [socket]);
    await once(this.server, "message");
  }

  /** Changes a chip (see Board.set) and resolves with its counters. */
  set(name, changes = {}) {
    return (this.#turn = this.#turn.then(async () => {
      this.server.send({ name, changes });
      return (await once(this.server, "message"))[0];
    }));
  }

  /** Puts every chip back as it was at the start. */
  reset() {
    return this.set(undefined);
  }

  stop() {
    this.server?.kill();
    if (this.folder) fs.rmSync(this.folder, { recursive: true, force: true });
  }
}

module.exports = { Devices };
