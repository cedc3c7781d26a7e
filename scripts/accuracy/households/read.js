// Reads a household's use: rows of `start,seconds,litres`, each of which flowed evenly from that local time.
const fs = require("node:fs");
const { parse } = require("csv-parse/sync");
const { toNumber } = require("../../../dist/lib/settings/fields");
const { find } = require("../files");

const COLUMNS = ["start", "seconds", "litres"];
const LOCAL_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?$/;
/** What is left when rows that overlap have been added and taken away again, in litres a minute. */
const ROUNDING_ERROR = 1e-6;

function rowsOf(file, name) {
  const options = { bom: true, trim: true, skip_records_with_empty_values: true, skip_empty_lines: true, info: true };
  let records;
  try {
    records = parse(fs.readFileSync(file), {
      ...options,
      delimiter: [",", ";", "\t"],
      record_delimiter: ["\r\n", "\n", "\r"],
    });
  } catch (error) {
    throw new Error(`${name} is not a table of ${COLUMNS.join(",")}: ${error.message}`, { cause: error });
  }
  const header = records.shift()?.record.map((cell) => cell.toLowerCase()) ?? [];
  const columns = COLUMNS.map((column) => header.indexOf(column));
  if (columns.includes(-1) || records.length === 0)
    throw new Error(`${name} must have the header ${COLUMNS.join(",")}, and at least one row.`);
  return records.map(({ record, info }) => {
    const [start, seconds, litres] = columns.map((column) => record[column]);
    // The scoring runs in UTC, so a local time is read as that, and no day has 23 or 25 hours.
    const startMs = LOCAL_TIME.test(start) ? Date.parse(`${start.replace(" ", "T")}Z`) : NaN;
    const row = { startMs, seconds: toNumber(seconds), litres: toNumber(litres) };
    if (Number.isFinite(startMs) && row.litres >= 0 && (row.seconds > 0 || row.seconds + row.litres === 0)) return row;
    throw new Error(
      `${name}, line ${info.lines}: it must be a local time such as 2026-06-10T07:30:00, seconds and litres.`,
    );
  });
}

/** The changes of the flow, as [ms, litres a minute from then on]. The first and the last mark the period. */
function stepsOf(rows) {
  const changes = new Map();
  const add = (ms, flow) => changes.set(ms, (changes.get(ms) ?? 0) + flow);
  for (const { startMs, seconds, litres } of rows) {
    const flow = seconds > 0 ? (60 * litres) / seconds : 0;
    add(startMs, flow);
    add(startMs + 1000 * seconds, -flow);
  }
  let flow = 0;
  return [...changes]
    .sort(([a], [b]) => a - b)
    .map(([ms, change]) => {
      flow += change;
      return [ms, flow < ROUNDING_ERROR ? 0 : flow];
    });
}

/** Each file that ends in .csv or .csv.xz. */
function* householdsIn(folder) {
  const files = fs.readdirSync(folder).flatMap((file) => /^(.+\.csv)(\.xz)?$/.exec(file)?.[1] ?? []);
  if (files.length === 0) throw new Error(`${folder} has no .csv or .csv.xz file.`);
  for (const file of [...new Set(files)].sort()) {
    const name = file.replace(/\.csv$/, "");
    yield { name, medium: name.endsWith(".gas") ? "gas" : "water", steps: stepsOf(rowsOf(find(folder, file), file)) };
  }
}

module.exports = { householdsIn, stepsOf };
