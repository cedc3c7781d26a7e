const { useDevices } = require("../support/use-devices");
const { addWalks } = require("../support/walks");

describe("a new user, with one deploy,", function () {
  this.timeout(90_000);
  addWalks(useDevices());
});
