// The ways to read a chip. Each resolves with its tally, and with what the window of measurement cost.
const { fork } = require("node:child_process");
const fs = require("node:fs");
const { NodeRed } = require("../../test/support/node-red");
const { acquisitionProcesses, sleep, sum } = require("../../test/support/tools");

const WARM_UP_MS = 4000;

function cpuMs(pid) {
  const threads = fs.readdirSync(`/proc/${pid}/task`);
  return sum(threads.map((thread) => parseInt(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, "utf8")))) / 1e6;
}

function memoryMegabytes(pid) {
  return (/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, "utf8"))[1] * 1024) / 1e6;
}

/** Time for which a hypervisor gave this machine's cores to others. The kernel counts it in hundredths of a second. */
function stolenMs() {
  return 10 * fs.readFileSync("/proc/stat", "utf8").split(/\s+/)[8];
}

/** Starts a window of measurement. The function that it resolves with ends it. */
async function meter({ devices, chips }, pid, red) {
  const readCounters = () => Promise.all(chips.map((chip) => devices.set(chip)));
  const before = await readCounters();
  const start = { atMs: performance.now(), cpuMs: pid && cpuMs(pid), megabytes: pid && memoryMegabytes(pid) };
  const redBeforeMs = cpuMs(red.child.pid);
  const stolenBeforeMs = stolenMs();
  return async () => {
    const stolenShare = (stolenMs() - stolenBeforeMs) / (performance.now() - start.atMs);
    const cpuShare = pid && (cpuMs(pid) - start.cpuMs) / (performance.now() - start.atMs);
    const totalCpuShare = (cpuShare ?? 0) + (cpuMs(red.child.pid) - redBeforeMs) / (performance.now() - start.atMs);
    const megabytes = pid && [start.megabytes, memoryMegabytes(pid)];
    const after = await readCounters();
    const total = (name) => sum(after.map((each, chip) => each[name] - before[chip][name]));
    return { cpuShare, totalCpuShare, stolenShare, megabytes, transfersPerSample: total("transfers") / total("fresh") };
  };
}

async function inNodeRed(run, nodes, begin, afterwards) {
  const count = { id: "count", type: "function", func: 'global.get("count")(msg);', wires: [] };
  const flows = [{ id: "page", type: "tab" }, ...[count, ...nodes].map((node) => ({ z: "page", ...node }))];
  const red = await new NodeRed().start({ flows, env: run.devices.env, inside: require.resolve("./inside") });
  try {
    await begin?.(red);
    if (run.busy) await red.call("beBusy");
    await sleep(WARM_UP_MS);
    await red.call("restart");
    const end = await meter(run, acquisitionProcesses(red.child.pid)[0], red);
    await sleep(run.durationMs);
    return {
      ...(await red.call("result")),
      ...(await end()),
      ...(await afterwards?.(red)),
      warnings: red.log.match(/\[warn\] \[rm3100.*/g) ?? [],
    };
  } finally {
    await red.stop();
  }
}

/** What a home runs all day: one-second means and a baseline alarm. The ramp would keep the alarm busy, so it is off. */
async function home(run) {
  await run.devices.set("0x20", { field: [20, -5, 45] });
  const nodes = [
    { id: "s", type: "rm3100-config", ...run.sensors[0] },
    { id: "m", type: "rm3100-measure", sensor: "s", interval: 1, wires: [[]] },
    { id: "a", type: "rm3100-alarm", sensor: "s", mode: "baseline", wires: [["count"]] },
  ];
  return inNodeRed(run, nodes, undefined, async (red) => {
    const delaysMs = [];
    for (let car = 0; car < 18; car++) {
      await run.devices.set("0x20", { field: [car % 2 ? 20 : 30, -5, 45] });
      const changedAtMs = Date.now();
      await sleep(400 + 7 * car);
      if (car % 2 === 0) delaysMs.push((await red.call("lastMessageAtMs")) - changedAtMs);
    }
    return { p99Ms: Math.max(...delaysMs) };
  });
}

function product(run) {
  if (run.mode === "home") return home(run);
  const nodes = run.sensors.flatMap((sensor, index) => [
    { id: `s${index}`, type: "rm3100-config", name: `Sensor ${index}`, ...sensor },
    { id: `m${index}`, type: "rm3100-measure", sensor: `s${index}`, mode: run.mode, wires: [["count"]] },
  ]);
  if (run.beside) nodes.push({ id: "beside", type: `rm3100-${run.beside}`, sensor: "s0", wires: [] });
  return inNodeRed(run, nodes);
}

function timer(run) {
  return inNodeRed(run, [], (red) => red.call("pollWithTimer", run.sensors));
}

/** A busy Node-RED runs beside it, so that it has the same share of the machine as the product. */
async function loop(run, forward) {
  const { sensors, durationMs, devices } = run;
  const red = await new NodeRed().start({ inside: require.resolve("./inside") });
  if (run.busy) await red.call("beBusy");
  const plan = JSON.stringify({ sensors, durationMs, warmUpMs: WARM_UP_MS, forward });
  const child = fork(require.resolve("./bare-loop"), [plan], { env: { ...process.env, ...devices.env } });
  const report = (key) =>
    new Promise((resolve) => child.on("message", (message) => message[key] && resolve(message[key])));
  try {
    await report("measuring");
    const end = await meter(run, child.pid, red);
    const result = await report("result");
    return { ...result, ...(await end()) };
  } finally {
    child.kill();
    await red.stop();
  }
}

module.exports = { product, timer, bare: (run) => loop(run, false), forwarding: (run) => loop(run, true) };
