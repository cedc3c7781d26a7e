const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { StateFile } = require("../../../dist/lib/state/state-file");
const { StateStore } = require("../../../dist/lib/state/store");
const { FakeClock } = require("../../support/fake-clock");
const { FakeDisk } = require("../../support/fake-disk");
const { tempFolder } = require("../../support/tools");

const DAY_MS = 86_400_000;

describe("the state store", () => {
  let folder, file, errors, clock;
  beforeEach(() => {
    folder = tempFolder();
    file = path.join(folder, "state.json");
    errors = [];
    clock = new FakeClock();
  });

  const events = { problem: (error) => errors.push(String(error)), failingChanged() {} };
  const boot = () => new StateStore(new StateFile(file), clock, events);
  const flowsWith = (ownIds, flowFile = "flows.json") => ({ flowFile, ownIds, has: ([id]) => ownIds.includes(id) });
  function save(store, value, id = "a", options = undefined) {
    const state = store.open(id, options);
    state.track("value", () => value);
    return state.close();
  }
  const read = (id = "a") => boot().open(id).read("value");
  async function review(flows) {
    const store = boot();
    store.review(flows);
    await store.open("any").save();
  }

  it("opens a file of version 1", () => {
    const nodes = '[["a",{"madeOf":["a"],"values":{"value":7}}]]';
    fs.writeFileSync(file, `{"version":1,"checksum":"90c4cac591f1d0a9","nodes":${nodes}}\n`);
    assert.deepEqual([read(), errors], [7, []]);
  });

  it("takes any id, and removes what a write that was cut short left", async () => {
    await save(boot(), { text: "é\n" }, "__proto__");
    for (const name of [file, `${file}.backup`]) fs.writeFileSync(`${name}.1234567890`, "{");
    assert.deepEqual(read("__proto__"), { text: "é\n" });
    assert.deepEqual([fs.readdirSync(folder), errors], [["state.json", "state.json.backup"], []]);
  });

  const damages = {
    "cut short": (text) => text.slice(0, 30),
    empty: () => "",
    "full of zeros": (text) => "\0".repeat(text.length),
    "changed in one digit": (text) => text.replace('"value":4711', '"value":4712'),
    "other JSON": () => "null",
    "from a later release": (text) => text.replace('"version":1', '"version":2'),
  };
  for (const [name, damage] of Object.entries(damages)) {
    it(`uses the backup of a file that is ${name}, sets the file aside, and gives one error`, async () => {
      await save(boot(), 4711);
      const damaged = damage(fs.readFileSync(file, "utf8"));
      fs.writeFileSync(file, damaged);
      const store = boot();
      assert.equal(store.open("a").read("value"), 4711);
      await save(store, 5);
      assert.deepEqual([read(), errors.length], [5, 1]);
      const [, aside] = /^RM3100_STATE.*backup is used.*kept as (\S+)\. /.exec(errors[0]);
      assert.equal(fs.readFileSync(path.join(folder, aside), "utf8"), damaged);
    });
  }

  it("uses the backup of a file that is missing", async () => {
    await save(boot(), 4711);
    fs.rmSync(file);
    assert.equal(read(), 4711);
    assert.match(errors[0], /missing.*To clear all state/);
  });

  it("tells each node of the flows that its state is lost, also after further starts, and no later node", async () => {
    await save(boot(), 4711);
    for (const name of [file, `${file}.backup`]) fs.writeFileSync(name, "");
    assert.equal(boot().open("a").lost, true);
    await review(flowsWith(["a", "disabled"]));
    assert.deepEqual(
      ["a", "disabled", "later"].map((id) => boot().open(id).lost),
      [true, true, false],
    );
  });

  it("reports a disk that cannot be written once, keeps the state in memory, and writes it when it can", async () => {
    const store = boot();
    fs.rmdirSync(folder);
    for (const value of [1, 2, 3]) await save(store, value);
    assert.deepEqual([store.open("a").read("value"), errors.length], [3, 1]);
    assert.match(errors[0], /^RM3100_STATE: Cannot save state.*writable/);
    fs.mkdirSync(folder);
    await store.open("b").save();
    assert.equal(read(), 3);
  });

  describe("on a failing disk", () => {
    function failing() {
      const disk = new FakeDisk(clock);
      const store = disk.boot();
      const state = store.open("a");
      let value = 0;
      state.track("value", () => value);
      async function change(failure) {
        value++;
        disk.failure = failure;
        state.save();
        await clock.advance(100);
      }
      return { disk, store, change };
    }

    it("tries again within seconds, by itself", async () => {
      const { disk, store, change } = failing();
      await change(new Error("full"));
      assert.equal(store.failing, true);
      disk.failure = undefined;
      await clock.advance(3000);
      assert.deepEqual([store.failing, JSON.parse(disk.text)[0][1].values], [false, { value: 1 }]);
    });

    it("reports a second failure too", async () => {
      const { disk, change } = failing();
      for (const failure of [new Error("first"), new Error("first still"), undefined, new Error("second")])
        await change(failure);
      assert.deepEqual(
        disk.errors.map(({ message }) => message),
        ["first", "second"],
      );
    });

    it("reports a write that stalls", async () => {
      const { disk, store, change } = failing();
      disk.writeMs = 60_000;
      await change(undefined);
      await clock.advance(6000);
      assert.deepEqual([store.failing, disk.errors.length], [true, 1]);
    });
  });

  describe("for a node that has left the flows", () => {
    const FLOWS = { flows: flowsWith(["a"]) };

    it("keeps its state for 180 days, and then that it was lost", async () => {
      await save(boot(), 1, "a", FLOWS);
      await review(flowsWith(["other"]));
      clock.wallOffsetMs += 179 * DAY_MS;
      await review(flowsWith(["other"]));
      assert.equal(read(), 1);
      clock.wallOffsetMs += 2 * DAY_MS;
      await review(flowsWith(["other"]));
      assert.deepEqual([read(), boot().open("a").lost], [undefined, true]);
    });

    it("does not age it by a boot in 1970", async () => {
      await save(boot(), 1, "a", FLOWS);
      for (const wallOffsetMs of [0, Date.UTC(2027, 0, 1)]) {
        clock.wallOffsetMs = wallOffsetMs;
        await review(flowsWith(["other"]));
      }
      assert.equal(read(), 1);
    });

    it("drops the oldest beyond a megabyte", async () => {
      for (const id of ["a", "b", "c"]) {
        await save(boot(), id.repeat(400_000), id, FLOWS);
        clock.wallOffsetMs += DAY_MS;
        await review(flowsWith(["other"]));
      }
      assert.deepEqual(
        ["a", "b", "c"].map((id) => read(id)?.[0]),
        [undefined, "b", "c"],
      );
    });

    it("never drops it for another flow file", async () => {
      await save(boot(), 1, "a", FLOWS);
      for (let year = 0; year < 3; year++) {
        await review(flowsWith(["other"], "other.json"));
        clock.wallOffsetMs += 365 * DAY_MS;
      }
      assert.equal(read(), 1);
    });

    const replacing = (id, role, variant) => ({ role, variant, flows: flowsWith([id]) });

    it("gives it to a new node of the same role and variant only", async () => {
      await save(boot(), 1, "a", replacing("a", "alarm", "x"));
      const inherited = (role, variant) =>
        boot()
          .open("b", replacing("b", role, variant))
          .read("value");
      assert.deepEqual(
        [inherited("alarm", "x"), inherited("alarm", "y"), inherited("meter", "x")],
        [1, undefined, undefined],
      );
    });

    it("gives it to nobody if two could be meant", async () => {
      for (const id of ["a", "b"]) await save(boot(), 1, id, { role: "meter", flows: flowsWith(["a", "b"]) });
      assert.equal(boot().open("c", replacing("c", "meter")).read("value"), undefined);
    });

    it("gives the newer values back when the replacement is undone", async () => {
      await save(boot(), 1, "a", replacing("a", "meter"));
      await save(boot(), 2, "b", replacing("b", "meter"));
      assert.equal(boot().open("a", replacing("a", "meter")).read("value"), 2);
    });
  });

  describe("shared by two Node-REDs", () => {
    it("keeps what each writes, even at the same moment", async () => {
      const [first, second] = [boot(), boot()];
      for (let value = 1; value <= 10; value++) {
        await Promise.all([save(first, value, "a"), save(second, -value, "b")]);
        assert.deepEqual([read("a"), read("b")], [value, -value]);
      }
    });

    it("lets the one that has the sensor decide, and tells the other that it is out of date", async () => {
      const [active, waiting] = [true, false].map((has) => boot().open("a", { hasSensor: () => has }));
      active.track("value", () => 7);
      waiting.track("value", () => 0);
      await active.save();
      await waiting.save();
      assert.deepEqual([read(), active.isOutdated(), waiting.isOutdated()], [7, false, true]);
    });
  });
});
