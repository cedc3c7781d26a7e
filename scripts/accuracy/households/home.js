// Plays a flow through the product's leak rules, as a meter that counts without error would see it.
const { LeakMonitor } = require("../../../dist/lib/meter/leaks/monitor");
const { proposeRow } = require("../../../dist/lib/meter/leaks/proposal");
const { meterSchema, SIMULATED_LITRES_PER_TURN, USUAL_LIMITS } = require("../../../dist/lib/meter/settings");
const { FLOW } = require("../../../dist/lib/meter/tuning");
const { parseSettings } = require("../../../dist/lib/settings/schema");

/** The rules are asked at least this often: while the meter turns, and while it rests. */
const STEP_MS = { flowing: 2500, still: 300_000 };
const STOP_AFTER_MS = FLOW.stillMs.shortest;

/** What the dialog gives a new node. */
const propertiesFor = (medium) => ({
  ...USUAL_LIMITS[medium],
  medium,
  unit: "L",
  volumePerTurn: SIMULATED_LITRES_PER_TURN,
});

class Home {
  /** Each `leak` event, with its time. */
  alerts = [];
  #use = { volume: 0, duration: 0 };
  #startedMs;
  #movedMs = -Infinity;
  #memory = () => undefined;

  constructor(properties, nowMs) {
    this.nowMs = nowMs;
    this.deploy(properties);
  }

  get isFlowing() {
    return this.#startedMs !== undefined;
  }

  /** The rules go on from what they had saved. */
  deploy(properties) {
    const saved = structuredClone(this.#memory());
    const state = { read: () => saved, track: (_, memory) => (this.#memory = memory), save: () => Promise.resolve() };
    const clock = { nowMs: () => this.nowMs, wallMs: () => this.nowMs };
    this.properties = properties;
    this.settings = parseSettings(meterSchema, properties);
    this.leaks = new LeakMonitor(this.settings, clock, state, "leaks", false, (news, restored) => {
      if (news.event === "leak" && !restored) this.alerts.push({ ...news, atMs: this.nowMs });
    });
  }

  /** The owner presses "This was normal" on the last leak, takes the row as it is, deploys, and resets the leak. */
  acceptProposal() {
    const { shape } = this.leaks.pastLeaks[0];
    const { allowed = [] } = this.properties;
    if (shape) this.deploy({ ...this.properties, allowed: [...allowed, proposeRow(shape, this.settings)] });
    this.leaks.reset();
  }

  /** Lets this flow run until a time, or until `isDone`. */
  run(flow, untilMs, isDone = () => false) {
    while (this.nowMs < untilMs && !isDone()) {
      const longestMs = flow > 0 || this.isFlowing ? STEP_MS.flowing : STEP_MS.still;
      const elapsedMs = Math.min(untilMs - this.nowMs, longestMs);
      if (flow > 0) this.#turn(flow, elapsedMs);
      this.nowMs += elapsedMs;
      if (this.nowMs - this.#movedMs > STOP_AFTER_MS) this.#startedMs = undefined;
      const state = this.isFlowing ? "flowing" : "still";
      this.leaks.update({ elapsedMs, use: this.#use, state, moved: flow > 0, flow });
    }
  }

  #turn(flow, elapsedMs) {
    const before = this.isFlowing ? this.#use.volume : 0;
    this.#startedMs ??= this.nowMs;
    this.#movedMs = this.nowMs + elapsedMs;
    this.#use = { volume: before + (flow * elapsedMs) / 60_000, duration: (this.#movedMs - this.#startedMs) / 1000 };
  }
}

module.exports = { Home, propertiesFor };
