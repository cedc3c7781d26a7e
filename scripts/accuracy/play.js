// Plays rows through a detector, as its node would get them, but without Node-RED or a file.
const path = require("node:path");
const { setImmediate: nextTurn } = require("node:timers/promises");
const { TODAY } = require("./builds");

/** A UTC midnight. */
const START_MS = Date.UTC(2025, 2, 10);
const ignore = () => undefined;

/**
 * Each makes a node's detector, which puts the parts of its messages that are scored into `outputs`. `lib` loads a
 * module of the build that is scored.
 */
const DETECTORS = {
  meter({ lib, sensor, state, settings, outputs, common }) {
    const events = {
      ...common,
      reading: (payload, timestamp) => outputs[0].push({ payload, timestamp }),
      event(meter, payload, timestamp) {
        outputs[["fault", "recovered"].includes(meter.event) ? 2 : 1].push({ meter, payload, timestamp });
      },
    };
    return new (lib("meter/meter").Meter)(sensor, settings(lib("meter/settings").meterSchema), events, state);
  },
  alarm({ lib, sensor, state, settings, outputs, common }) {
    function transition({ state, episode, outcome, rotation, restored }, { timestamp }) {
      const ended = episode && { peak: episode.worst.value, duration: lib("alarm/episode").durationSeconds(episode) };
      outputs[state === "raised" ? 0 : 1].push({ alarm: { state, outcome, rotation, restored, ...ended }, timestamp });
    }
    // Release b2fdf43 calls these `judged` and `verdict`.
    const events = { ...common, checked: ignore, judged: ignore, transition, verdict: transition };
    return new (lib("alarm/watch").AlarmWatch)(sensor, settings(lib("alarm/settings").alarmSchema), events, state);
  },
  geomag({ lib, sensor, state, settings, outputs, common }) {
    const events = {
      ...common,
      problem: ignore,
      step: ignore,
      minute: ({ index, nanotesla }) => outputs[0].push({ payload: nanotesla, timestamp: 60_000 * index }),
      activity: (index, payload) => outputs[1].push({ payload, timestamp: 60_000 * index }),
      levelChange: (index, payload) => outputs[2].push({ payload, timestamp: 60_000 * index }),
    };
    const { Observatory } = lib("geomag/observatory");
    return new Observatory(sensor, settings(lib("geomag/settings").geomagSchema), events, state);
  },
};

/** The saved state with which a node starts, after a run that had `earlier`. */
function stateAfter(earlier) {
  const saved = JSON.parse(JSON.stringify(earlier?.values() ?? {}));
  const tracked = new Map();
  return {
    lost: false,
    read: (name) => saved[name],
    track: (name, current) => tracked.set(name, current),
    save: () => Promise.resolve(),
    values: () => Object.fromEntries([...tracked].map(([name, current]) => [name, current()])),
  };
}

/**
 * Resolves with the messages of each output. A scene is played as a replay, unless it has `restarts`: the times in ms at
 * which the node starts again from its saved state. `trace` gets the detector's decisions, with the ms of the row.
 */
async function play(scene, { startMs = START_MS, trace, build = TODAY } = {}) {
  const lib = (name) => require(path.join(build, "lib", name));
  const { parseSettings } = lib("settings/schema");
  const { correct } = lib("sensor/correction");
  const source = scene.restarts ? { interface: "i2c" } : { interface: "replay", replayFile: "scene" };
  const restarts = [...(scene.restarts ?? [])];
  const outputs = [[], [], []];
  let nowMs = 0;
  let finished;
  const sensor = {
    settings: parseSettings(lib("sensor/settings").sensorSchema, { ...source, ...scene.sensor }),
    clock: { nowMs: () => nowMs, wallMs: () => startMs + nowMs, after: () => ignore },
    state: { phase: "ready" },
    alarmSlot: { release: ignore },
    join: ignore,
    listen: ignore,
    leave: ignore,
  };
  const common = {
    state: ({ phase }) => phase === "finished" && finished(),
    fault: ignore,
    warning: (text) => trace?.(nowMs, `warning: ${text}`),
    trace: trace && ((text) => trace(nowMs, text)),
  };
  const settings = (schema) => parseSettings(schema, scene.settings);
  let state, detector;
  function start() {
    state = scene.restarts && stateAfter(state);
    detector = DETECTORS[scene.node]({ lib, sensor, state, settings, outputs, common });
    detector.start?.();
  }

  start();
  for (const [ms, uncorrected] of scene.rows) {
    // Messages that wait for a save go out at least once a second.
    if (state && Math.floor(ms / 1000) > Math.floor(nowMs / 1000)) await nextTurn();
    nowMs = ms;
    if (ms >= restarts[0]) {
      restarts.shift();
      trace?.(ms, "restart");
      await detector.close();
      start();
    }
    const field = correct(uncorrected, sensor.settings);
    const timestamp = startMs + ms;
    detector.onSample({ timestamp, monotonicMs: ms, steadyMs: ms, field, uncorrected, samples: 1, lost: 0 });
  }
  await new Promise((resolve) => {
    finished = resolve;
    detector.onState({ phase: "finished" });
  });
  await nextTurn();
  return outputs;
}

module.exports = { play, START_MS };
