// Random mishaps in the whole chain from the magnet to the phone, the valve and Home Assistant. RUNS sets how many sequences, and SEED which.
const assert = require("node:assert/strict");
const fc = require("fast-check");
const { Chain } = require("../support/chain");

const RUNS = Number(process.env.RUNS ?? 200);
const SEED = Number(process.env.SEED ?? 1);
const LIMITS = { maxFlow: 40, maxVolume: 30, leakAfter: 100, awayVolume: 5 };
const DAYS_BEHIND_MS = 3 * 86_400_000;
const GRACE = 40;
/** Every state is published this often, in seconds. */
const HOME_ASSISTANT_ROUND = 15;
const SERVER_CAP = 250;
/** After a 429 the node waits for up to this many seconds, since a server bans those who keep trying. */
const LONGEST_BACKOFF = 600;
const NODES = ["meter", "alarm", "valve", "homeAssistant", "notify"];

/** Each mishap, with the values that it can take. @type {Record<string, [fc.Arbitrary<any>, Function]>} */
const MISHAPS = {
  flow: [fc.constantFrom(0, 0, 6, 25, 60, 60), (chain, litres) => (chain.litresAMinute = litres)],
  mounting: [fc.constantFrom("on", "on", "fallen", "erratic", "unplugged"), (chain, how) => (chain.mounting = how)],
  car: [fc.boolean(), (chain, isThere) => (chain.isCarThere = isThere)],
  alarmPlug: [fc.boolean(), (chain, isIn) => (chain.isAlarmPlugged = isIn)],
  server: [fc.constantFrom("up", "down", "rejecting", "limiting", "mute"), (chain, how) => (chain.server = how)],
  diskFull: [fc.boolean(), (chain, isFull) => (chain.disk.failure = isFull ? new Error("full") : undefined)],
  deploy: [fc.subarray(NODES, { minLength: 1 }), (chain, ids) => chain.deploy(...ids)],
  disable: [fc.constantFrom(...NODES), (chain, id) => chain.stop(id)],
  powerCut: [fc.constantFrom(1, 40), (chain, seconds) => chain.powerCut(seconds)],
  powerCutAtStep: [fc.integer({ min: 1, max: 14 }), (chain, steps) => (chain.stepsUntilCut = steps)],
  bootInThePast: [
    fc.constant(0),
    (chain) => {
      chain.cutPower();
      chain.clock.wallOffsetMs -= DAYS_BEHIND_MS;
    },
  ],
  setClock: [fc.constant(0), (chain) => ((chain.clock.wallOffsetMs += DAYS_BEHIND_MS), chain.run(2))],
  command: [
    fc.constantFrom(["snooze", 60], ["setAway", true], ["setAway", false]),
    (chain, [name, value]) => chain.meter?.leaks[name](value),
  ],
  person: [fc.constantFrom("reset", "open", "close"), (chain, command, judge) => judge.obey(command)],
  broker: [fc.boolean(), (chain, isUp) => (chain.isBrokerUp = isUp)],
  valveStuck: [fc.boolean(), (chain, isStuck) => (chain.isValveStuck = isStuck)],
  openByHand: [fc.constant(0), (chain) => (chain.isValveShut = false)],
  flood: [
    fc.constant(0),
    async (chain) => {
      for (let n = 0; n < 260; n++) {
        chain.send({ payload: `news ${n}` });
        if (n % 65 === 64) await chain.run(4);
      }
    },
  ],
};
const WEIGHTS = { flow: 5, mounting: 3, server: 3, deploy: 2, powerCutAtStep: 3, person: 2 };

const step = fc.tuple(
  fc.oneof(
    ...Object.entries(MISHAPS).map(([name, [values]]) => ({
      arbitrary: fc.tuple(fc.constant(name), values),
      weight: 2 * (WEIGHTS[name] ?? 1) - Number(name === "flood"),
    })),
  ),
  fc.constantFrom(0.2, 4, 12, 35, 35, 100),
);

/** Watches one chain, and keeps what the properties need. */
class Judge {
  violations = [];
  /** By subject: what its node last said, since when, and how many alerts and all-clears that has made. */
  truths = new Map();
  /** The subjects that were posted while the disk failed, and those of them whose record a power cut then took. */
  unsaved = new Set();
  forgotten = new Set();
  hasStoodStill = true;
  /** Whether the valve has been told to close, and no person has opened it since. */
  mustBeClosed = false;
  #eventsSeen = 0;
  #ordersSeen = 0;

  constructor(chain) {
    this.chain = chain;
    chain.onChange = () => this.look();
    chain.onPost = (post) => this.#check(post);
    chain.beforeCut = () => {
      if (chain.cannotSave) for (const subject of this.unsaved) this.forgotten.add(subject);
      if (!chain.cannotSave) return;
      this.look();
      this.hasStoodStill = true;
      this.mustBeClosed = false;
    };
  }

  look() {
    const { chain } = this;
    for (const { event, restored } of chain.meterEvents.slice(this.#eventsSeen))
      if (event === "leak" && !restored) this.hasStoodStill = false;
    this.#eventsSeen = chain.meterEvents.length;
    if (chain.trueFlow === 0) this.hasStoodStill = true;
    for (const { order } of chain.orders.slice(this.#ordersSeen)) {
      if (order === "open" && !this.isPersonActing) this.violations.push("the valve was opened, and not by a person");
      this.mustBeClosed = order === "close";
    }
    this.#ordersSeen = chain.orders.length;
    if (!chain.cannotSave && chain.isOn) this.unsaved.clear();
    for (const id of ["meter", "alarm", "valve"])
      for (const state of chain.statesOf(id))
        this.#note(state.id === "storage" ? state.id : `${state.id} ${id}`, state);
  }

  obey(command) {
    const { chain } = this;
    this.look();
    this.isPersonActing = true;
    if (command === "reset") chain.reset();
    else chain.valve?.[command]();
    this.look();
    this.isPersonActing = false;
  }

  /** A minute after things work, a valve that should be closed has been told so within the last half minute. */
  assertValveAgrees(hasSnoozed) {
    const { chain } = this;
    this.look();
    const leak = this.truths.get("leak meter");
    const hasLasted = leak?.state.stands && chain.clock.nowMs() - leak.sinceMs > 1000 * (GRACE + 1);
    const mustClose = hasLasted && chain.meter.leaks.leak?.phase === "open";
    if (!this.mustBeClosed && !(mustClose && !hasSnoozed)) return;
    const { order, hasArrived, atMs } = chain.orders.at(-1) ?? {};
    assert.deepEqual([order, hasArrived, chain.clock.nowMs() - atMs <= 30_000], ["close", true, true]);
  }

  #note(subject, state) {
    const truth = this.truths.get(subject) ?? { word: "clear", sinceMs: 0, alert: 0, "all-clear": 0 };
    this.truths.set(subject, truth);
    if (this.chain.cannotSave) this.unsaved.add(subject);
    const word = state.stands ? state.key : "clear";
    Object.assign(truth, { state, seenAtMs: this.chain.clock.nowMs() });
    if (word === truth.word) return;
    Object.assign(truth, { word, sinceMs: truth.seenAtMs });
    truth[state.stands ? "alert" : "all-clear"]++;
  }

  #check({ subject, kind, text }) {
    this.look();
    if (subject !== "leak meter" || kind !== "all-clear" || this.forgotten.has(subject)) return;
    const { word, sinceMs, seenAtMs } = this.truths.get(subject);
    const valve = this.truths.get("valve valve");
    if (this.chain.valve?.facts.reason && valve.sinceMs < sinceMs && /has stopped/.test(text))
      this.violations.push(`an all-clear although the valve has stopped the flow: ${text}`);
    const nowMs = this.chain.clock.nowMs();
    if (word !== "clear" && seenAtMs === nowMs && nowMs - sinceMs > 100)
      this.violations.push(`an all-clear while a leak stands: ${text}`);
    if (word === "clear" && /has stopped/.test(this.truths.get(subject).state.text) && !this.hasStoodStill)
      this.violations.push(`an all-clear while the water has never stopped: ${text}`);
  }

  /** A post that is repeated under one id is shown once. */
  postsOn(subject) {
    return [
      ...new Map(this.chain.phone.filter((post) => post.subject === subject).map((post) => [post.id, post])).values(),
    ];
  }

  /** The phone's last word must be right on whatever has not changed for a minute, or on everything. */
  assertPhoneAgrees({ unchangedForMs, skips }) {
    this.look();
    const nowMs = this.chain.clock.nowMs();
    for (const [subject, { state, sinceMs, seenAtMs }] of this.truths) {
      if (this.forgotten.has(subject) || skips(subject) || seenAtMs < nowMs || nowMs - sinceMs < unchangedForMs)
        continue;
      // While the valve is closed, the end of the leak is not known.
      if (subject === "leak meter" && !state.stands && this.chain.valve?.isClosed) continue;
      if (state.isUnverified) continue;
      const last = this.postsOn(subject).at(-1);
      assert.equal(last !== undefined && last.kind !== "all-clear", state.stands, `${subject}: "${last?.text}"`);
      if (state.stands && last.kind === "alert") assert.equal(last.severity, state.severity, last.text);
    }
  }

  /** Home Assistant has what the meter has said for a whole round, and its Use has never fallen. */
  async assertHomeAssistantAgrees() {
    const { chain } = this;
    const onOff = (isOn) => (isOn ? "ON" : "OFF");
    function truth() {
      const { leak, shutOff, away, snoozedUntil, blind, sensor } = chain.nodes.meter.report();
      const isUnknown = !leak && !shutOff && (blind || sensor === "fault");
      return { leak: isUnknown ? "None" : onOff(leak || shutOff), away: onOff(away), snoozed: onOff(snoozedUntil) };
    }
    const before = truth();
    await chain.run(HOME_ASSISTANT_ROUND);
    for (const [key, value] of Object.entries(truth()))
      if (value === before[key]) assert.equal(chain.payloadsOf(key).at(-1), value, key);
    const uses = chain.payloadsOf("use").map(Number);
    assert.ok(uses.length > 0 && uses.every((use, index) => use >= (uses[index - 1] ?? 0)), "Use fell");
  }

  assertNothingTwice() {
    for (const [subject, truth] of this.truths)
      for (const kind of this.forgotten.has(subject) ? [] : ["alert", "all-clear"]) {
        const posts = this.postsOn(subject).filter((post) => post.kind === kind);
        assert.ok(posts.length <= truth[kind], `posted twice: ${posts.map(({ text }) => text).join(" | ")}`);
      }
  }
}

async function play(latch, hasValve, steps) {
  const chain = await Chain.started({
    homeAssistant: {},
    meter: { ...LIMITS, latch },
    valve: hasValve && { grace: GRACE, confirmAfter: 30 },
  });
  const judge = new Judge(chain);
  const happened = (name, value) => steps.some(([mishap]) => mishap[0] === name && (!value || mishap[1] === value));
  try {
    for (const [[name, value], seconds] of steps) {
      await MISHAPS[name][1](chain, value, judge);
      judge.look();
      if (!chain.isOn) chain.boot();
      await chain.run(seconds);
      judge.look();
      if (!chain.isOn) chain.boot();
    }
    // The alarm's news is dropped beyond the daily limit, as the owner has asked.
    const skips = (subject) => subject === "alarm alarm" && happened("flood");

    Object.assign(chain, { server: "up", isBrokerUp: true, stepsUntilCut: undefined }).disk.failure = undefined;
    chain.start(...chain.ids);
    await chain.run(happened("server", "limiting") ? LONGEST_BACKOFF + 60 : 60);
    judge.assertPhoneAgrees({ unchangedForMs: 60_000, skips });
    await judge.assertHomeAssistantAgrees();
    if (hasValve) judge.assertValveAgrees(happened("command"));

    Object.assign(chain, {
      mounting: "on",
      litresAMinute: 0,
      isCarThere: false,
      isAlarmPlugged: true,
      isValveStuck: false,
    });
    judge.look();
    if (hasValve) judge.obey("open");
    else if (latch) judge.obey("reset");
    await chain.run(60);
    judge.assertPhoneAgrees({ unchangedForMs: 0, skips });
    assert.deepEqual([chain.nodes.meter.report().alerts, chain.nodes.alarm.report().alerts], [[], []]);

    await chain.flow(60, 60);
    assert.equal(judge.postsOn("leak meter").at(-1)?.severity, "urgent", "a last burst did not reach the phone");
    assert.equal(chain.isValveShut, hasValve);

    await judge.assertHomeAssistantAgrees();
    judge.assertNothingTwice();
    assert.deepEqual(judge.violations, []);
    const count = new Set(chain.phone.map(({ id }) => id)).size;
    assert.ok(count <= SERVER_CAP || judge.forgotten.size > 0, `${count} messages in one day`);
  } finally {
    chain.cutPower();
  }
}

describe("the whole chain, through random mishaps", () => {
  it(`leaves every output right, with no false all-clear, no double and no flood, in ${RUNS} sequences`, async function () {
    this.timeout(60_000 + 1000 * RUNS);
    const sequences = fc.array(step, { minLength: 1, maxLength: 16, size: "max" });
    await fc.assert(fc.asyncProperty(fc.boolean(), fc.boolean(), sequences, play), { numRuns: RUNS, seed: SEED });
  });
});
