// The quick part of `npm run accuracy`: each scene with one seed.
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");
const { scoreScene } = require("../../scripts/accuracy/generated");
const { play } = require("../../scripts/accuracy/play");
const { makeScene, SCENE_NAMES, SEQUENCE_NAMES } = require("../../scripts/accuracy/scenes");
const { replay, undeploy } = require("../support/flow");
const { assertNear, tempFolder } = require("../support/tools");

const SEED = 1;
/** Scenes that the detectors get wrong with that seed. Remove one when it is put right. Only a new scene may be added. */
const KNOWN_FAILURES = ["the sensor is moved, line"];

const accuracy = (...args) =>
  String(execFileSync(process.execPath, [require.resolve("../../scripts/accuracy/main"), ...args], { stdio: "pipe" }));

describe("the generated scene", () => {
  for (const name of SCENE_NAMES) {
    const known = KNOWN_FAILURES.includes(name);
    it(`"${name}" is ${known ? "a known failure" : "right"}`, async () => {
      const { problem } = await scoreScene(name, SEED);
      if (known) assert.ok(problem, "It is right now, so remove it from KNOWN_FAILURES.");
      else assert.equal(problem, undefined);
    });
  }

  it('"a noisy sensor at rest" is right where its noise has a few large peaks', async () => {
    for (const seed of [21, 28])
      assert.equal((await scoreScene("a noisy sensor at rest, line", seed)).problem, undefined);
  });

  it('"an axis fails" is right where the jumps are sparse', async () => {
    for (const seed of [504, 514]) assert.equal((await scoreScene("an axis fails, ring", seed)).problem, undefined);
  });

  it("with a car that charges is right where the current mimics the ground's drift", async () => {
    assert.equal((await scoreScene("parking, while the car charges and the ground warms", 20)).problem, undefined);
  });

  it('"a drum that stops anywhere" is right where thinning would alias the fast use before it', async () => {
    for (const seed of [6, 7])
      assert.equal((await scoreScene("a drum that stops anywhere, after long use, line", seed)).problem, undefined);
  });

  it('"a burst pipe before the first use" is right where the filter leaves a tiny ring', async () => {
    assert.equal((await scoreScene("a burst pipe before the first use, ring", 29)).problem, undefined);
  });

  it('"a coarse sensor" is right where its flicker at rest looks like a ring', async () => {
    for (const seed of [7, 24]) assert.equal((await scoreScene("a coarse sensor, ring", seed)).problem, undefined);
    assert.equal((await scoreScene("a coarse sensor, alternating", 51)).problem, undefined);
  });
});

describe("a random sequence of mishaps", () => {
  for (const name of SEQUENCE_NAMES) {
    it(`ends right, or in a fault, for "${name}"`, async () => {
      for (const seed of [1, 2, 3]) assert.equal((await scoreScene(name, seed)).problem, undefined);
    });
  }

  it("keeps the evidence for a meter's new pattern through lasting hum", async () => {
    for (const seed of [8320, 8361]) assert.equal((await scoreScene("mishaps, ring", seed)).problem, undefined);
  });

  it("frees a parking place whose sensor was turned by three times the field of its car", async () => {
    const { problem } = await scoreScene("mishaps, parking place", 7255, { without: [1, 2, 3, 5, 6] });
    assert.equal(problem, undefined);
  });
});

describe("the accuracy command", () => {
  afterEach(undeploy);

  for (const name of ["backflow that returns, ring", "parking, twice", "a substorm"]) {
    it(`scores the messages that Node-RED sends for "${name}"`, async () => {
      const file = path.join(tempFolder(), "scene.csv");
      const { node, settings, sensor } = JSON.parse(accuracy("--only", name, "--seeds", "2", "--write", file));
      const { out } = (await replay(file, { n: { type: node, ...settings } }, sensor)).n;
      const times = (outputs) => outputs.map((messages) => messages.map(({ timestamp }) => timestamp));
      assertNear(times(out), times(await play(makeScene(name, 2))), 1);
    });
  }

  it("scores the recordings that a folder's answers.json lists", () => {
    const folder = tempFolder();
    const scene = JSON.parse(accuracy("--only", "a weak, noisy", "--write", path.join(folder, "mine.csv")));
    const answers = [scene, { ...scene, right: { turns: 99 } }].map((answer) => ({ file: "mine.csv", ...answer }));
    fs.writeFileSync(path.join(folder, "answers.json"), JSON.stringify(answers));
    assert.match(accuracy(folder, "--seeds", "0"), /mine\.csv +\| right .*\n.*mine\.csv +\| wrong .*for 99/);
  });

  it("names the scenes that notice a changed number, and the numbers that none does", () => {
    const numbers = "DRIVEWAY.undoneFraction|NEAR_MISS.calmMs";
    const table = accuracy("--ablate", "--numbers", numbers, "--only", "two cars come", "--seeds", "1");
    assert.match(table, /DRIVEWAY.undoneFraction +\| × \d +\| two cars come and go/);
    assert.match(table, /NEAR_MISS.calmMs .*nothing notices/);
  });

  it("names a folder that is missing", () => {
    assert.throws(() => accuracy("no-such-folder"), /no-such-folder does not exist/);
  });
});
