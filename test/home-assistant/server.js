// Home Assistant and mosquitto on loopback, with only the integrations that the test needs.
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { freePort } = require("../support/node-red");
const { sleep, tempFolder, until } = require("../support/tools");

const HASS = process.env.HASS ?? "hass";
const STATISTICS_EVERY_MS = 300_000;

class HomeAssistant {
  log = "";

  async start() {
    this.folder = tempFolder();
    [this.port, this.brokerPort] = [await freePort(), await freePort()];
    this.origin = `http://127.0.0.1:${this.port}`;
    const write = (name, text) => fs.writeFileSync(path.join(this.folder, name), text);
    write("mosquitto.conf", `listener ${this.brokerPort} 127.0.0.1\nallow_anonymous true\n`);
    write(
      "configuration.yaml",
      `http:\n  server_host: 127.0.0.1\n  server_port: ${this.port}\napi:\nrecorder:\n  commit_interval: 1\n`,
    );
    fs.mkdirSync(path.join(this.folder, ".storage"));
    const done = ["user", "core_config", "analytics", "integration"];
    write(".storage/onboarding", JSON.stringify({ version: 4, key: "onboarding", data: { done } }));
    this.startBroker();
    await this.#launch();
  }

  startBroker() {
    this.broker = spawn("mosquitto", ["-c", path.join(this.folder, "mosquitto.conf")], { stdio: "ignore" });
  }

  async stopBroker() {
    this.broker.kill();
    await once(this.broker, "exit");
  }

  /** Runs `run.py` in the Python that has Home Assistant, and waits for its token. */
  async #launch() {
    const python = /^#!(\S+)/.exec(fs.readFileSync(HASS, "utf8"))[1];
    const script = path.join(__dirname, "run.py");
    this.child = spawn(python, [script, this.folder, String(this.brokerPort)]);
    let output = "";
    for (const stream of [this.child.stdout, this.child.stderr])
      stream.on("data", (data) => {
        output += data;
        this.log += data;
      });
    await until(() => /^READY /m.test(output) || this.child.exitCode !== null, 300_000);
    this.token = /^READY (\S+)/m.exec(output)?.[1];
    if (!this.token) throw new Error(`Home Assistant did not start:\n${output}`);
  }

  async call(route, body) {
    const options = {
      method: body ? "POST" : "GET",
      headers: { authorization: `Bearer ${this.token}` },
      body: JSON.stringify(body),
    };
    return (await fetch(`${this.origin}/api/${route}`, options)).json();
  }

  state(id) {
    return this.call(`states/${id}`);
  }

  /** Resolves with the entity once it has one of these states. */
  async shows(id, ...states) {
    let entity;
    const isThere = async () => {
      await sleep(100);
      entity = await this.state(id);
      return states.includes(entity.state);
    };
    await until(isThere, 70_000).catch(() =>
      Promise.reject(new Error(`${id} is ${entity.state ?? entity.message}, not ${states}`)),
    );
    return entity;
  }

  /** The sum that the statistics have booked, once their present period of five minutes has been compiled. */
  async booked(id) {
    const endMs = Math.ceil(Date.now() / STATISTICS_EVERY_MS) * STATISTICS_EVERY_MS;
    await sleep(endMs + 15_000 - Date.now());
    const query = {
      statistic_ids: [id],
      start_time: new Date(endMs - 3_600_000).toISOString(),
      period: "5minute",
      types: ["sum"],
    };
    const answer = await this.call("services/recorder/get_statistics?return_response", query);
    return answer.service_response.statistics[id].at(-1).sum;
  }

  async screenshot(browser, entityId, file) {
    const template = await fetch(`${this.origin}/api/template`, {
      method: "POST",
      headers: { authorization: `Bearer ${this.token}` },
      body: JSON.stringify({ template: `{{ device_id('${entityId}') }}` }),
    });
    const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, locale: "en-GB" });
    await page.route(
      (url) => url.origin !== this.origin || url.pathname.startsWith("/api/brands"),
      (route) => route.abort(),
    );
    const tokens = { access_token: this.token, hassUrl: this.origin, expires: Date.now() + 1e6 };
    await page.addInitScript(
      `localStorage.hassTokens = ${JSON.stringify(JSON.stringify(tokens))}; localStorage.dockedSidebar = '"always_hidden"'`,
    );
    await page.goto(`${this.origin}/config/devices/device/${await template.text()}`);
    await page.getByText("Sensor health").first().waitFor();
    await page.waitForTimeout(2000);
    await page.screenshot({ path: file });
  }

  async restart() {
    this.child.kill();
    await once(this.child, "exit");
    await this.#launch();
  }

  stop() {
    for (const each of [this.child, this.broker]) each?.kill("SIGKILL");
  }
}

module.exports = { HomeAssistant };
