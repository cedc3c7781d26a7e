const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { StateFile } = require("../../../dist/lib/state/state-file");
const { StateStore } = require("../../../dist/lib/state/store");
const { FakeClock } = require("../../support/fake-clock");
const { tempFolder } = require("../../support/tools");

describe("the state store", () => {
  let folder, file, errors;
  beforeEach(() => {
    folder = tempFolder();
    file = path.join(folder, "state.json");
    errors = [];
  });

  const boot = () => new StateStore(new StateFile(file), new FakeClock(), (error) => errors.push(String(error)));
  function save(store, value, id = "a", madeOf = undefined) {
    const state = store.open(id, madeOf);
    state.track("value", () => value);
    return state.close();
  }
  const read = (id = "a") => boot().open(id).read("value");

  it("opens a file of version 1", () => {
    const nodes = '[["a",{"madeOf":["a"],"values":{"value":7}}]]';
    fs.writeFileSync(file, `{"version":1,"checksum":"90c4cac591f1d0a9","nodes":${nodes}}\n`);
    assert.deepEqual([read(), errors], [7, []]);
  });

  it("takes any id, and removes what a write that was cut short left", async () => {
    await save(boot(), { text: "é\n" }, "__proto__");
    fs.writeFileSync(`${file}.1234567890`, "{");
    assert.deepEqual([read("__proto__"), fs.readdirSync(folder), errors], [{ text: "é\n" }, ["state.json"], []]);
  });

  const damages = {
    "cut short": (text) => text.slice(0, 30),
    empty: () => "",
    "full of zeros": (text) => "\0".repeat(text.length),
    "changed in one digit": (text) => text.replace("4711", "4712"),
    "other JSON": () => "null",
    "from a later release": (text) => text.replace('"version":1', '"version":2'),
  };
  for (const [name, damage] of Object.entries(damages)) {
    it(`sets a file aside that is ${name}, with one error, and goes on`, async () => {
      await save(boot(), 4711);
      const damaged = damage(fs.readFileSync(file, "utf8"));
      fs.writeFileSync(file, damaged);
      const store = boot();
      assert.equal(store.open("a").read("value"), undefined);
      await save(store, 5);
      assert.deepEqual([read(), errors.length], [5, 1]);
      const [, aside] = /^RM3100_STATE.*kept as (\S+)\. /.exec(errors[0]);
      assert.equal(fs.readFileSync(path.join(folder, aside), "utf8"), damaged);
    });
  }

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

  it("prunes a node once any part of it has left the flows", async () => {
    const store = boot();
    for (const id of ["kept", "deleted"]) await save(store, 1, id);
    for (const instance of ["one", "two"]) await save(store, 1, `${instance}-inner`, [instance, "inner"]);
    store.prune(new Set(["kept", "one", "inner"]));
    await store.open("b").save();
    assert.deepEqual(["kept", "deleted", "one-inner", "two-inner"].map(read), [1, undefined, 1, undefined]);
  });
});
