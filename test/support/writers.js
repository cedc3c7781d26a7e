// Writes known readings in random mixes of the forms that people's files have.
const fc = require("fast-check");
const { START_MS } = require("./recordings");

const iso = (ms) => new Date(ms).toISOString();
const UNITS = { uT: [1, 2], µT: [1, 3], nT: [1000, 1], mG: [10, 2], gauss: [0.01, 5] };
const NAMES = [
  (axis) => axis,
  (axis) => axis.toUpperCase(),
  (axis) => `mag_${axis}`,
  (axis) => `${axis}mag`,
  (axis) => `B${axis}`,
  (axis) => `.MagField.magnetic_field.${axis}`,
];
/** Headings, and the cells of a moment. */
const TIMES = {
  iso: [["time"], (ms) => [iso(ms)]],
  epoch: [["timestamp"], (ms) => [ms]],
  micros: [["time_us"], (ms) => [1000 * ms]],
  pair: [["date", "time"], (ms) => [iso(ms).slice(0, 10), iso(ms).slice(11, 23)]],
  ros: [["sec", "nanosec"], (ms) => [Math.floor(ms / 1000), (ms % 1000) * 1e6]],
  influx: [["_start", "_time"], (ms) => [iso(START_MS - 9e6), iso(ms)]],
  split: [["year", "month", "day", "hour", "minute", "second", "ms"], (ms) => iso(ms).match(/\d+/g).map(Number)],
};
const STAMPS = [(ms) => `[${iso(ms).slice(0, 23).replace("T", " ")}] `, (ms) => `${iso(ms)} -> `];
const ACCELERATION = { x: "0.12", y: "-0.20", z: "9.81" };

/** Each gives a header and, for each reading, its lines. */
const LAYOUTS = {
  table({ order, name, unit, text, time: [headings, cells], delimiter, other, variant }) {
    const extra = other ? order : [];
    const heading = (axis) => (variant ? name(axis) : `${name(axis)} (${unit})`);
    return {
      header: [[...headings, ...extra.map((axis) => `acc_${axis}`), ...order.map(heading)].join(delimiter)],
      linesOf: (row) => [
        [
          ...cells(row.ms),
          ...extra.map((axis) => ACCELERATION[axis]),
          ...order.map((axis) => text(row[axis]) + (variant ? ` ${unit}` : "")),
        ].join(delimiter),
      ],
    };
  },
  labels({ order, name, unit, text, stamp, delimiter, other, variant }) {
    const cell = (row, axis) => `${name(axis)}${delimiter === ";" ? "=" : ": "}${text(row[axis])} ${unit}`;
    const accelerometer = other
      ? [`Accel ${order.map((axis) => `${axis}: ${ACCELERATION[axis]}`).join(" ")} m/s^2`]
      : [];
    const own = (row) =>
      variant
        ? [..."xyz"].map((axis) => cell(row, axis))
        : [order.map((axis) => cell(row, axis)).join(`${delimiter} `)];
    return {
      header: ["Sensor ready"],
      linesOf: (row) => [...accelerometer, ...own(row)].map((line) => stamp(row.ms) + line),
    };
  },
  lists({ unit, text, stamp, variant }) {
    return {
      replayUnit: unit,
      header: [],
      linesOf: (row) => [
        stamp(row.ms) + (variant ? "[…]" : "(…)").replace("…", [row.x, row.y, row.z].map(text).join(", ")),
      ],
    };
  },
  json({ order, name, unit, text, time: [headings, cells], other, variant }) {
    const objectOf = (row) => ({
      ...Object.fromEntries(cells(row.ms).map((cell, at) => [headings[at], cell])),
      ...(other && { accel: ACCELERATION }),
      ...Object.fromEntries(order.map((axis) => [`${name(axis)}_${unit}`, Number(text(row[axis]))])),
    });
    return { header: [], linesOf: (row) => [(variant ? "home/mag/state " : "") + JSON.stringify(objectOf(row))] };
  },
  long({ order, name, unit, text, time: [headings, cells], delimiter, variant }) {
    return {
      grouped: variant,
      header: [[...headings, "_value", "_field"].join(delimiter)],
      linesOf: (row) =>
        order.map((axis) => [...cells(row.ms), text(row[axis]), `${name(axis)}_${unit}`].join(delimiter)),
    };
  },
};

const choices = fc.record({
  layout: fc.constantFrom(...Object.keys(LAYOUTS)),
  order: fc.shuffledSubarray([..."xyz"], { minLength: 3 }),
  name: fc.nat(NAMES.length - 1),
  unit: fc.constantFrom(...Object.keys(UNITS)),
  time: fc.constantFrom(...Object.keys(TIMES)),
  stamp: fc.nat(STAMPS.length - 1),
  delimiter: fc.constantFrom(",", ";", "\t"),
  other: fc.boolean(),
  variant: fc.boolean(),
  stepMs: fc.constantFrom(20, 250, 1000, 60_000),
  count: fc.integer({ min: 24, max: 400 }),
});

/** The readings, the lines that hold them, and the settings that such a file needs. */
function written(choice) {
  const [factor, decimals] = UNITS[choice.unit];
  const text = (value) => (value * factor).toFixed(decimals);
  const parts = { ...choice, text, name: NAMES[choice.name], time: TIMES[choice.time], stamp: STAMPS[choice.stamp] };
  const { header, linesOf, grouped, replayUnit } = LAYOUTS[choice.layout](parts);
  const rows = Array.from({ length: choice.count }, (_, n) => ({
    ms: START_MS + n * choice.stepMs,
    x: 20.1 + (n % 17) / 100,
    y: -5.2 - (n % 7) / 50,
    z: 45.3 + (n % 11) / 20,
  }));
  const groups = rows.map(linesOf);
  const lines = grouped ? [0, 1, 2].flatMap((at) => groups.map((group) => group[at])) : groups.flat();
  return { rows, header, lines, settings: { replayUnit: { µT: "uT", gauss: "G" }[replayUnit] ?? replayUnit } };
}

module.exports = { choices, written };
