const { Devices } = require("./devices");
const { skip } = require("./tools");

/** Within the calling suite, every process that is started sees the simulated device files. */
function useDevices() {
  const devices = new Devices();
  before(async function () {
    await devices.start().catch((error) => skip(this, error.message.split("\n")[0]));
    Object.assign(process.env, devices.env);
  });
  beforeEach(() => devices.reset());
  after(() => {
    for (const name of Object.keys(devices.env ?? {})) delete process.env[name];
    devices.stop();
  });
  return devices;
}

module.exports = { useDevices };
