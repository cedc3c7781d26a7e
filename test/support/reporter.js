const { Spec } = require("mocha").reporters;

/** The usual listing, and a closing line with all three counts. */
module.exports = class extends Spec {
  /** @override */
  epilogue() {
    super.epilogue();
    const { passes, failures, pending } = this.stats;
    console.log(`${passes} passed, ${failures} failed, ${pending} skipped`);
  }
};
