// npm run test:firmware. It needs Debian's gcc-avr, avr-libc, arduino-core-avr, libsimavr-dev, libelf-dev and mosquitto,
// and micropython and esphome on the PATH.
const assert = require("node:assert/strict");
const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { flowsOf, freePort, NodeRed } = require("../support/node-red");
const { assertNear, sleep, tempFolder, until } = require("../support/tools");

const FIRMWARE = path.join(__dirname, "../../firmware");
const CORE = "/usr/share/arduino/hardware/arduino/avr";
const ON_PAGE = { z: "page", x: 1, y: 1, wires: [["in"]] };
/** 150 readings a second, the highest that the senders offer. */
const RATE_CODE = 0x94;

const children = [];
const start = (...command) => children[children.push(spawn(...command)) - 1];

function compileSketch(usesSpi) {
  const folders = [
    "cores/arduino",
    `libraries/${usesSpi ? "SPI/src" : "Wire/src"}`,
    ...(usesSpi ? [] : ["libraries/Wire/src/utility"]),
  ].map((each) => path.join(CORE, each));
  const isNeeded = (name) => /\.(c|cpp)$/.test(name) && !/^(WString|Tone|USB|CDC|Plug|IP|wiring_pulse)/.test(name);
  const sources = folders.flatMap((folder) =>
    fs
      .readdirSync(folder)
      .filter(isNeeded)
      .map((name) => path.join(folder, name)),
  );
  const elf = path.join(tempFolder(), "sketch.elf");
  // The Arduino IDE puts this header before every sketch.
  const sketch = path.join(tempFolder(), "sketch.cpp");
  fs.writeFileSync(sketch, `#include <Arduino.h>\n#include "${FIRMWARE}/arduino/rm3100_serial/rm3100_serial.ino"\n`);
  execFileSync("avr-gcc", [
    ...[
      "-mmcu=atmega328p",
      "-Os",
      "-w",
      "-std=gnu++11",
      "-fno-exceptions",
      "-fno-threadsafe-statics",
      "-ffunction-sections",
      "-Wl,--gc-sections",
      "-DF_CPU=16000000L",
      "-DARDUINO=10807",
    ],
    ...[`-DUSE_SPI=${Number(usesSpi)}`, `-DRATE_CODE=${RATE_CODE}`],
    ...[...folders, path.join(CORE, "variants/standard")].map((folder) => `-I${folder}`),
    ...sources,
    sketch,
    ...["-lm", "-o", elf],
  ]);
  return elf;
}

/** Each starts a sender that reads the file `world`, and resolves with the nodes that receive it. */
async function arduino(world, usesSpi) {
  const board = path.join(tempFolder(), "board");
  execFileSync("cc", [
    "-O2",
    "-I/usr/include/simavr",
    path.join(__dirname, "board.c"),
    "-lsimavr",
    "-lelf",
    "-lm",
    "-o",
    board,
  ]);
  let output = "";
  start(board, [compileSketch(usesSpi), world]).stdout.on("data", (data) => (output += data));
  const [, serialport] = await until(() => /PORT (\S+)/.exec(output));
  const port = {
    id: "port",
    type: "serial-port",
    serialport,
    serialbaud: "115200",
    newline: "\\n",
    bin: "false",
    out: "char",
  };
  return { nodes: [port, { id: "serial", type: "serial in", serial: "port", ...ON_PAGE }] };
}

async function microPython(world) {
  const port = await freePort();
  const settings = path.join(tempFolder(), "mosquitto.conf");
  fs.writeFileSync(settings, `listener ${port} 127.0.0.1\nallow_anonymous true\n`);
  let broker = start("mosquitto", ["-c", settings], { stdio: "ignore" });
  const program = `import main; main.BROKER = "127.0.0.1"; main.BROKER_PORT = ${port}; main.RATE_CODE = ${RATE_CODE}; main.main()`;
  const env = { ...process.env, WORLD: world, MICROPYPATH: `${__dirname}:${path.join(FIRMWARE, "micropython")}` };
  start("micropython", ["-c", program], { env, stdio: ["ignore", "ignore", "inherit"] });
  const nodes = [
    { id: "broker", type: "mqtt-broker", broker: "127.0.0.1", port },
    { id: "mqtt", type: "mqtt in", broker: "broker", topic: "rm3100/sensor/readings", datatype: "utf8", ...ON_PAGE },
  ];
  async function restartBroker() {
    broker.kill();
    await once(broker, "exit");
    broker = start("mosquitto", ["-c", settings], { stdio: "ignore" });
  }
  return { nodes, restartBroker };
}

const SENDERS = {
  "the Arduino sketch on I2C": (world) => arduino(world, false),
  "the Arduino sketch on SPI": (world) => arduino(world, true),
  "the MicroPython program": microPython,
};

for (const [name, startSender] of Object.entries(SENDERS)) {
  describe(name, function () {
    this.timeout(120_000);
    const file = path.join(tempFolder(), "world");
    const world = { offset: 0, turns: 0, hertz: 5, brownouts: 0, isDead: 0 };
    let red, sender;

    function change(changes) {
      fs.writeFileSync(`${file}.new`, Object.values(Object.assign(world, changes)).join(" "));
      fs.renameSync(`${file}.new`, file);
      if (red) red.debug.length = 0;
    }
    const readsField = async () => assertNear((await red.seen("m")).payload, { x: 26, y: -5, z: 45 }, 0.1);

    before(async () => {
      change({});
      sender = await startSender(file);
      const nodes = {
        in: { type: "input" },
        m: { type: "measure", interval: 1 },
        w: { type: "meter" },
        a: { type: "alarm", mode: "baseline", threshold: "auto", settleAfter: "auto" },
      };
      const flows = [...flowsOf({ interface: "flow" }, nodes), ...sender.nodes];
      red = await new NodeRed().start({
        flows,
        packages: ["node-red-node-serialport"],
        settings: { mqttReconnectTime: 200 },
      });
    });
    after(() => {
      for (const child of children.splice(0)) child.kill();
      return red?.stop();
    });

    it("gives the field in µT", async function () {
      await readsField();
      await until(() => red.messages("m").length > 3);
      const { samples } = red.messages("m")[2].rm3100;
      this.test.title += `, ${samples} times a second`;
      assert.deepEqual(red.messages("errors"), []);
    });

    it("shows a car", async () => {
      change({ offset: 4 });
      await red.seen("a", ({ alarm }) => alarm.state === "raised");
      change({ offset: 0 });
      await red.seen("a", ({ alarm }) => alarm.state === "cleared");
    });

    it("counts a meter", async () => {
      change({ turns: 30 });
      assertNear((await red.seen("w", ({ meter }) => meter?.event === "stopped")).payload.turns, 30, 0.5);
    });

    it("reports a dead coil after a brown-out, and goes on at the right scale once it is mended", async () => {
      change({ brownouts: 1, isDead: 1 });
      await red.seen("errors", ({ error }) =>
        /The sender reports "(a coil fails|the chip has stopped)/.test(error.message),
      );
      await sleep(1500);
      change({ isDead: 0 });
      await red.seen("a", ({ alarm }) => alarm.state === "recovered");
      await readsField();
    });

    if (startSender === microPython)
      it("connects again when the broker has restarted", async () => {
        await sender.restartBroker();
        await sleep(1500);
        change({});
        await readsField();
      });
  });
}

describe("the ESPHome configuration", () => {
  it("is valid", function () {
    this.timeout(120_000);
    const cwd = tempFolder();
    fs.copyFileSync(path.join(FIRMWARE, "esphome/qmc5883l.yaml"), path.join(cwd, "qmc5883l.yaml"));
    fs.writeFileSync(path.join(cwd, "secrets.yaml"), "wifi_ssid: home\nwifi_password: a-long-password\n");
    assert.match(
      String(execFileSync("esphome", ["config", "qmc5883l.yaml"], { cwd, stdio: "pipe" })),
      /update_interval: 50ms/,
    );
  });
});
