// npm run bench [-- SECONDS [PATTERN]]. BENCH_DEVICES may name a module to use in place of test/support/devices.
// Every reader runs without real-time priority, as for most owners. With REAL_TIME=1 every one asks for it.
const { spawnSync } = require("node:child_process");
const os = require("node:os");
const contestants = require("./contestants");
const { Devices } = require(process.env.BENCH_DEVICES ?? "../../test/support/devices");

const [seconds = 20, pattern = ""] = process.argv.slice(2);
const chip = (count, rate, more) => ({ cycleCountX: count, cycleCountY: count, cycleCountZ: count, rate, ...more });
const ALL = Object.keys(contestants);

const CASES = {
  "147 Hz, I2C": { sensors: [chip(200, 600)], against: ALL },
  "147 Hz, I2C, pin": { sensors: [chip(200, 600, { drdyLine: 17 })] },
  "533 Hz, I2C": { sensors: [chip(50, 600)], against: ALL },
  "533 Hz, SPI": { sensors: [chip(50, 600, { interface: "spi" })], against: ALL },
  "600 Hz, one axis": { sensors: [chip(50, 600, { axes: "x" })], against: ALL },
  "4 sensors, 75 Hz": { sensors: [32, 33, 34, 35].map((i2cAddress) => chip(200, 75, { i2cAddress })), against: ALL },
  "75 Hz, timer 20% fast": { sensors: [chip(200, 75)], faults: { timerSpeed: 1.2 } },
  "533 Hz, 100 kHz bus": { sensors: [chip(50, 600)], faults: { busHz: 100_000 } },
  "37 Hz, idle flow": { sensors: [chip(200, 37)], busy: false, against: ["product", "bare", "forwarding"] },
  "37 Hz, means, alarm": { sensors: [chip(200, 37)], busy: false, mode: "home", against: ["product", "bare"] },
  "533 Hz, idle flow": { sensors: [chip(50, 600)], busy: false },
  "533 Hz, with a meter": { sensors: [chip(50, 600)], busy: false, beside: "meter" },
  "533 Hz, recorded": { sensors: [chip(50, 600)], busy: false, beside: "record" },
  "nothing listens": { sensors: [chip(200, 37)], busy: false, mode: "trigger" },
};

function row(cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

const shown = (value, decimals, unit = "") => (Number.isFinite(value) ? value.toFixed(decimals) + unit : "-");

async function measure(devices, name, { sensors, faults, busy = true, mode, beside }, contestant) {
  const chips = sensors.map((sensor) =>
    sensor.interface === "spi" ? "spi" : `0x${(sensor.i2cAddress ?? 32).toString(16)}`,
  );
  await devices.reset();
  for (const each of chips) await devices.set(each, { present: true, ramp: true, ...faults });
  const result = await contestants[contestant]({
    devices,
    chips,
    sensors,
    busy,
    mode,
    beside,
    durationMs: 1000 * seconds,
  });
  const { delivered, missed, repeated, reportedLost, transfersPerSample, p99Ms, cpuShare, megabytes, warnings } =
    result;
  row([
    name,
    contestant,
    shown((100 * delivered) / (delivered + missed), 2, "%"),
    missed,
    contestant === "product" ? reportedLost : "-",
    repeated,
    shown(transfersPerSample, 2),
    shown(busy ? NaN : p99Ms, 1),
    shown(100 * cpuShare, 2, "%"),
    shown(100 * result.totalCpuShare, 2, "%"),
    megabytes?.map((value) => value.toFixed(1)).join(">") ?? "-",
    shown(100 * result.stolenShare, 1, "%"),
  ]);
  for (const warning of warnings ?? []) console.log(`  ${warning}`);
}

async function main() {
  const devices = new Devices();
  await devices.start();
  console.log(`${os.availableParallelism()} × ${os.cpus()[0].model}, Node ${process.version}, ${seconds} s each`);
  const headings = [
    "case",
    "reader",
    "delivered",
    "missed",
    "lost",
    "twice",
    "transfers",
    "p99 ms",
    "CPU",
    "all CPU",
    "MB",
    "stolen",
  ];
  row(headings);
  row(headings.map(() => "---"));
  try {
    for (const [name, setup] of Object.entries(CASES).filter(([each]) => new RegExp(pattern).test(each))) {
      for (const contestant of setup.against ?? ["product"]) await measure(devices, name, setup, contestant);
    }
  } finally {
    devices.stop();
  }
}

if (process.env.REAL_TIME || process.env.UNPRIVILEGED) main();
else {
  // Root must also give up the right to ignore the limit.
  const asRoot = process.getuid() === 0 ? ["setpriv", "--bounding-set=-sys_nice", "--inh-caps=-sys_nice"] : [];
  const options = { stdio: "inherit", env: { ...process.env, UNPRIVILEGED: "1" } };
  process.exitCode = spawnSync("prlimit", ["--rtprio=0", ...asRoot, ...process.argv], options).status ?? 1;
}
