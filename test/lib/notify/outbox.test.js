const assert = require("node:assert/strict");
const net = require("node:net");
const { answerOf, failureOf } = require("../../../dist/lib/notify/answer");
const { post } = require("../../../dist/lib/notify/ntfy");
const { Outbox } = require("../../../dist/lib/notify/outbox");
const { topicOf } = require("../../../dist/lib/notify/topic");
const { FakeClock } = require("../../support/fake-clock");
const { FakeDisk } = require("../../support/fake-disk");
const { Webhook } = require("../../support/services");

const LEAK = { title: "Water", text: "leak", priority: 1, kind: "alert", severity: "urgent", subject: "leak" };
const END = { ...LEAK, text: "end", priority: -1, kind: "all-clear", severity: "warning" };
const CAR = { title: "Gate", text: "car", priority: 0, kind: "event", severity: "news" };
const [DELIVERED, FAILED] = [{ result: "delivered" }, { result: "failed" }];

function service(answer, saved = undefined) {
  const clock = new FakeClock();
  const disk = new FakeDisk(clock);
  if (saved) disk.text = JSON.stringify([["n", { madeOf: ["n"], values: saved }]]);
  const it = { clock, answer, arrived: [], dropped: [], tries: 0 };
  async function deliver({ text }) {
    it.tries++;
    if (it.answer.result === "delivered") it.arrived.push(text);
    return it.answer;
  }
  const events = { answered() {}, dropped: ({ text }) => it.dropped.push(text), isWithinHours: () => true };
  it.start = () => {
    void it.outbox?.close();
    it.outbox = new Outbox(deliver, clock, events, disk.boot().open("n"));
    it.outbox.start();
  };
  it.start();
  return it;
}

describe("the outbox", () => {
  it("delivers a leak once after a day's outage and a power cut, and drops the stale news", async () => {
    const it = service(FAILED);
    for (const each of [CAR, LEAK, { ...LEAK, kind: "reminder" }]) it.outbox.add(each);
    await it.clock.advance(86_400_000);
    it.start();
    it.answer = DELIVERED;
    await it.clock.advance(60_000);
    it.start();
    await it.clock.advance(60_000);
    assert.deepEqual([it.arrived, it.dropped], [["leak (This is 24 h late.)"], ["car"]]);
  });

  it("does not deliver the end of one leak once the next has begun", async () => {
    const it = service(FAILED);
    for (const each of [LEAK, END, { ...LEAK, text: "second" }]) it.outbox.add(each);
    it.answer = DELIVERED;
    await it.clock.advance(60_000);
    assert.deepEqual(it.arrived, ["second"]);
  });

  it("waits as long as the server asks, even with a new leak", async () => {
    const it = service({ result: "limited", pauseMs: 120_000 });
    it.outbox.add(CAR);
    await it.clock.advance(1000);
    it.outbox.add(LEAK);
    await it.clock.advance(118_000);
    assert.equal(it.tries, 1);
  });

  for (const [result, tries] of [
    ["limited", 6],
    ["exhausted", 1],
  ])
    it(`tries ${tries} times in ten minutes if the server is ${result} and names no pause`, async () => {
      const it = service({ result });
      it.outbox.add(LEAK);
      await it.clock.advance(599_000);
      assert.equal(it.tries, tries);
    });

  it("makes room by dropping ordinary news, and never the leak", async () => {
    const it = service(DELIVERED);
    for (const each of [LEAK, ...Array(150).fill(CAR)]) it.outbox.add(each);
    await it.clock.advance(100);
    assert.deepEqual([it.arrived[0], it.arrived.length, it.dropped.length], ["leak", 100, 51]);
  });

  it("delivers the leak that release a67a43e left waiting, and drops its stale news", async () => {
    const old = (text, isUrgent) => ({
      title: "t",
      text,
      priority: 1,
      isUrgent,
      id: text,
      wallMs: Date.UTC(2025, 11, 31),
    });
    const it = service(DELIVERED, { "notify.waiting": [old("car", false), old("leak", true)] });
    await it.clock.advance(100);
    assert.deepEqual([it.arrived, it.dropped], [["leak (This is 24 h late.)"], ["car"]]);
  });
});

describe("a server's answer", () => {
  const topic = topicOf("http://127.0.0.1/folder/secret/", undefined);

  for (const [status, body, result] of [
    [200, '{"topic":"secret"}', "delivered"],
    [204, "", "delivered"],
    [200, '{"topic":"folder"}', "misdelivered"],
    [200, "\n<!DOCTYPE html><title>Sign in</title>", "failed"],
    [400, '{"error":"bad secret"}', "rejected"],
    [403, "", "failed"],
    [429, '{"code":42901}', "limited"],
    [429, '{"code":42908}', "exhausted"],
    [502, "<html>", "failed"],
  ])
    it(`is ${result} for ${status} ${body.trim()}, with advice unless all is well, and without the topic`, () => {
      const answer = answerOf({ status, statusText: "", body }, topic);
      assert.deepEqual([answer.result, answer.advice === undefined], [result, result === "delivered"]);
      assert.doesNotMatch(answer.text, /secret/);
    });

  it("that never came has advice for its cause", () =>
    assert.match(failureOf({ code: "ENOTFOUND" }, 1000).advice, /name was not found/));
});

describe("an address", () => {
  for (const [address, problem] of [
    ["http://127.0.0.1:8080", /no topic/],
    ["http://127.0.0.1:8080//", /no topic/],
    ["http://127.0.0.1/my topic", /has a space/],
  ])
    it(`is refused if it is ${address}`, () => assert.throws(() => topicOf(address, undefined), problem));
});

describe("a post", () => {
  it("gives a slow handshake seconds, and not Node's 250 ms, before it tries the host's next address", async () => {
    const server = await new Webhook().start();
    const { connect } = net.Socket.prototype;
    const timeoutsMs = [];
    net.Socket.prototype.connect = function (...args) {
      timeoutsMs.push(args.flat()[0].autoSelectFamilyAttemptTimeout);
      return connect.apply(this, args);
    };
    try {
      const { result } = await post(topicOf(`${server.origin}/a`, undefined), LEAK, "id");
      assert.deepEqual([result, timeoutsMs], ["delivered", [3000]]);
    } finally {
      net.Socket.prototype.connect = connect;
      await server.stop();
    }
  });
});
