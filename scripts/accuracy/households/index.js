// npm run accuracy -- --households FOLDER
const { householdsIn } = require("./read");
const { LEAK_FLOWS, scoreHousehold } = require("./score");
const { checkWholeMeter } = require("./whole-meter");

const printRow = (cells) => console.log(`| ${cells.join(" | ")} |`);
const pair = (median, p90) => (median === null ? "not found" : `${median} (${p90 ?? "not found"})`);

async function printHouseholds(folder, { json, wholeMeter }) {
  // The rows' hours are local, and the files' times are read as UTC.
  process.env.TZ = "UTC";
  const titles = ["Home", "Days", "False alerts", ...LEAK_FLOWS.map((flow) => `${flow} L/min`), "Toilet, hours"];
  if (wholeMeter) titles.push("Days on which the whole meter agrees");
  console.log("The litres lost to each leak, and the hours to find a toilet, are a median and (a 90th percentile).\n");
  printRow(titles);
  printRow(titles.map(() => "---"));
  const scores = [];
  for (const household of householdsIn(folder)) {
    const score = scoreHousehold(household);
    const { name, days, falseAlerts, medianLoss, p90Loss, toiletHours } = score;
    const losses = LEAK_FLOWS.map((flow) => pair(medianLoss[flow], p90Loss[flow]));
    const cells = [
      name,
      days,
      falseAlerts,
      ...losses,
      household.medium === "gas" ? "" : pair(toiletHours.median, toiletHours.p90),
    ];
    if (wholeMeter) {
      score.wholeMeter = await checkWholeMeter(household, score);
      cells.push(`${score.wholeMeter.agreed} of ${score.wholeMeter.played}`);
    }
    printRow(cells);
    scores.push(score);
  }
  if (json) console.log(JSON.stringify(scores));
}

module.exports = { printHouseholds };
