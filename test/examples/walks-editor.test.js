const { useDevices } = require("../support/use-devices");
const { addWalks } = require("../support/walks");

describe("a new user", function () {
  this.timeout(90_000);
  addWalks(useDevices());
});
