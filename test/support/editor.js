// Node-RED's editor in Chromium, driven as a user would.
const fs = require("node:fs");
const path = require("node:path");
const { chromium } = require("playwright-core");

const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"];

const dialogButton = (name) => `#node-dialog-${name}, #node-config-dialog-${name}`;

/** CHROMIUM names the program, else it is looked for on the PATH. */
function findChromium() {
  const folders = process.env.PATH.split(path.delimiter);
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => path.join(folder, name)),
  );
  return process.env.CHROMIUM || candidates.find((file) => fs.existsSync(file));
}

function launch() {
  return chromium.launch({ executablePath: findChromium(), args: QUIET });
}

class Editor {
  /** What the console and the page have complained of. */
  errors = [];

  async open(browser, url, options) {
    const page = (this.page = await browser.newPage({ viewport: { width: 1400, height: 1150 }, ...options }));
    page.setDefaultTimeout(20_000);
    page.on(
      "console",
      (message) => message.type() === "error" && this.errors.push(`${message.text()} ${message.location().url}`),
    );
    page.on("pageerror", (error) => this.errors.push(error.message));
    await page.goto(url);
    await page.locator('.red-ui-palette-node[data-palette-type="rm3100-measure"]').waitFor({ state: "attached" });
    await page.locator("#red-ui-loading-progress").waitFor({ state: "hidden" });
    return this;
  }

  /**
   * Shows other flows without loading the page again, which takes several seconds. `deploy` puts them into the runtime.
   * This follows what the editor does when it changes to another project.
   */
  async replaceFlows(flows, deploy) {
    const { page } = this;
    while (await page.locator(dialogButton("cancel")).count()) await this.close("cancel");
    await page.evaluate((flows) => {
      for (const notification of $(".red-ui-notification")) /** @type {any} */ (notification).close();
      $("#red-ui-palette-search input").val("").trigger("keyup");
      RED.view.select({ nodes: [] });
      RED.nodes.clear();
      RED.history.clear();
      // Without a version, the editor does not warn of the deploy.
      RED.nodes.version(null);
      RED.nodes.import(flows);
      if (flows.length === 0) RED.workspaces.add(false, true);
      RED.workspaces.show(RED.nodes.getWorkspaceOrder()[0]);
      RED.nodes.dirty(false);
      RED.view.redraw(true);
    }, flows);
    await deploy();
    await page.evaluate(async () => RED.nodes.version((await $.getJSON("flows")).rev));
  }

  /** The input of a property, in the dialog on top. */
  field(name) {
    return this.page.locator(`#node-input-${name}, #node-config-input-${name}`).last();
  }

  async fill(values) {
    for (const [name, value] of Object.entries(values)) {
      const field = this.field(name);
      await this.reveal(field);
      const type = await field.evaluate((input) => input.type);
      if (type === "checkbox") await field.setChecked(value);
      else await (type === "text" ? field.fill(value) : field.selectOption(value));
    }
  }

  /** Opens the tab or the folded section that something is in. */
  async reveal(locator) {
    const tab = await locator.evaluate((element) => element.closest("[data-tab]")?.dataset.tab);
    if (tab) await this.tab(tab);
    const folded = this.page.locator("details:not([open])", { has: locator });
    if (await folded.count()) await folded.locator("summary").click();
  }

  /** Node-RED takes a click soon after another for a double click, and ignores it. */
  async tab(name) {
    while (!(await this.page.locator(`[data-tab="${name}"]`).isVisible()))
      await this.page.click(`#rm3100-tabs a[href="#rm3100-tab-${name}"]`);
  }

  sees(selector, text) {
    return this.page.locator(selector).filter({ hasText: text }).first().waitFor();
  }

  async edit(id) {
    await this.page.evaluate((id) => {
      const node = RED.nodes.node(id);
      if (node.type === "rm3100-config") RED.editor.editConfig("", node.type, id);
      else RED.editor.edit(node);
    }, id);
    await this.page.locator(".rm3100-form").waitFor();
    await this.settled();
  }

  /** Presses the top dialog's "ok" or "cancel". */
  async close(button = "ok") {
    const pressed = await this.page.waitForSelector(dialogButton(button));
    await pressed.click();
    await this.page.waitForFunction((element) => !element.isConnected, pressed);
    await this.settled();
  }

  /** Dialogs slide for a quarter of a second, and the editor opens no other meanwhile. */
  settled() {
    return this.page.waitForTimeout(400);
  }

  async importExample(name) {
    await this.page.evaluate(() => RED.actions.invoke("core:show-examples-import-dialog"));
    const tree = this.page.locator("#red-ui-clipboard-dialog-import-tab-examples");
    await this.settled();
    if (!(await tree.getByText(name).isVisible())) await tree.getByText("node-red-contrib-rm3100").click();
    await tree.getByText(name).click();
    await this.page.click("#red-ui-clipboard-dialog-ok");
    await this.settled();
  }

  async deploy() {
    await this.page.click("#red-ui-header-button-deploy");
    await this.page.waitForFunction(() => !RED.nodes.dirty());
  }

  /** The flows as they would be saved. */
  nodes() {
    return this.page.evaluate(() => RED.nodes.createCompleteNodeSet());
  }

  async node(id) {
    return (await this.nodes()).find((node) => node.id === id);
  }

  isValid(id) {
    return this.page.evaluate((id) => RED.nodes.node(id).valid, id);
  }
}

module.exports = { Editor, findChromium, launch };
