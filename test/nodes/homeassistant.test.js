const assert = require("node:assert/strict");
const { BrokerLink } = require("../../dist/nodes/homeassistant/broker");
const { addHomeAssistantTests } = require("../support/home-assistant");
const { useDevices } = require("../support/use-devices");

describe("rm3100-homeassistant", () => {
  addHomeAssistantTests(useDevices());
});

describe("a broker node of some future Node-RED", () => {
  it("is refused in one clear error if it lacks what is needed", () => {
    const RED = { nodes: { getNode: () => ({ type: "mqtt-broker", register() {}, deregister() {}, publish() {} }) } };
    assert.throws(() => new BrokerLink(RED, {}, "broker"), /lacks subscribe and unsubscribe.*Update/);
  });
});
