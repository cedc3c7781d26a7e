// What is wrong with a node's messages for a scene, or undefined. `outputs` holds the messages of each output, and
// `startMs` is the time of 0 ms in the scene.
const NEAR_SECONDS = 20;
/** An alert may come this long after the field has passed its level by this factor. */
const ALERT = { lateMinutes: 15, clearlyOver: 1.25 };
/** The activity looks back an hour, and a level stands for a while. An alert is false only beyond that. */
const AFTERMATH_MINUTES = 120;
/** K1 to K9 start at these ranges, for a K9 limit of 500 nT. */
const K_STARTS = [5, 10, 20, 40, 70, 120, 200, 330, 500];

function meter({ turns, leaks = 0, mostStarts = Infinity, tolerance = 0.01, faults }, [readings, events, notices]) {
  const counted = readings.at(-1)?.payload.turns ?? 0;
  const count = (event) => events.filter((message) => message.meter.event === event).length;
  const codes = notices.flatMap((message) => message.meter.code ?? []);
  if (Math.abs(counted - turns) > Math.max(1.5, tolerance * turns))
    return `${counted.toFixed(1)} turns for ${turns.toFixed(1)}`;
  if (count("leak") !== leaks) return `${count("leak")} leaks for ${leaks}`;
  if (count("started") > mostStarts) return `${count("started")} starts`;
  if (faults && String(codes) !== String(faults)) return `faults [${codes}] for [${faults}]`;
  return undefined;
}

function alarm({ events, stays, ignoreUntil = 0 }, outputs, startMs) {
  const second = (message) => Math.round((message.timestamp - startMs) / 1000);
  const [raises, clears] = outputs.map((messages) => messages.filter((message) => second(message) >= ignoreUntil));
  const match = (messages, seconds) =>
    messages.length === seconds.length &&
    messages.every((message, n) => Math.abs(second(message) - seconds[n]) <= NEAR_SECONDS);
  const column = (rows, n) => rows.map((row) => row[n]);
  const outcomes = clears.map((message) => message.alarm.outcome);
  const right = events
    ? match(raises, column(events, 0)) && String(outcomes) === String(column(events, 1))
    : match(raises, column(stays, 0)) && match(clears, column(stays, 1));
  if (right) return undefined;
  return `raised at ${raises.map(second)}; cleared at ${clears.map((message, n) => `${second(message)} ${outcomes[n] ?? ""}`)}`;
}

const horizontal = ([x, y]) => Math.max(Math.abs(x), Math.abs(y));

function lateAlert({ disturbances, levels, underWay }, levelAt) {
  // A node that starts in a storm cannot know the quiet level, so it need only notice.
  if (underWay) return levelAt(disturbances[0][0] + 60) > 0 ? undefined : "no alert after an hour";
  for (const [rank, [name, limit]] of Object.entries(levels).entries()) {
    const over = disturbances.find(([, field]) => horizontal(field) >= ALERT.clearlyOver * limit);
    if (over && levelAt(over[0] + ALERT.lateMinutes) <= rank)
      return `not ${name} by minute ${over[0] + ALERT.lateMinutes}`;
  }
  return undefined;
}

function falseAlert({ disturbances, levels, mostFalseMinutes, neverRed }, levelAt) {
  let lastActive = -Infinity;
  const falseLevels = disturbances.map(([minute, field]) => {
    if (horizontal(field) > levels.yellow / 2) lastActive = minute;
    return minute - lastActive > AFTERMATH_MINUTES ? levelAt(minute) : 0;
  });
  const minutes = falseLevels.filter(Boolean).length;
  if (minutes > mostFalseMinutes) return `alerted for ${minutes} quiet minutes`;
  return neverRed && falseLevels.includes(3) ? "red in quiet time" : undefined;
}

function wrongK({ disturbances, checksK, underWay }, blocks) {
  if (!checksK && !underWay) return undefined;
  for (const { minute: start, k } of blocks) {
    const fields = disturbances.filter(([minute]) => minute >= start && minute < start + 180).map(([, field]) => field);
    const ranges = [0, 1]
      .map((axis) => fields.map((field) => field[axis]))
      .map((all) => Math.max(...all) - Math.min(...all));
    const trueK = K_STARTS.filter((least) => Math.max(...ranges) >= least).length;
    // Below K 3 the daily variation of a first day decides.
    if (Math.max(k, trueK) > 3 && Math.abs(k - trueK) > 1) return `K ${k} for ${trueK} from minute ${start}`;
  }
  return undefined;
}

function geomag(right, [, activities], startMs) {
  const all = activities.map(({ payload, timestamp }) => ({ ...payload, minute: (timestamp - startMs) / 60_000 }));
  const ranks = ["green", ...Object.keys(right.levels)];
  const byMinute = new Map(
    all.filter(({ final }) => !final).map(({ minute, level }) => [minute, ranks.indexOf(level)]),
  );
  const levelAt = (minute) => byMinute.get(minute) ?? 0;
  const blocks = all.filter(({ final }) => final);
  return lateAlert(right, levelAt) ?? falseAlert(right, levelAt) ?? wrongK(right, blocks);
}

module.exports = ({ node, right }, outputs, startMs) => ({ meter, alarm, geomag })[node](right, outputs, startMs);
