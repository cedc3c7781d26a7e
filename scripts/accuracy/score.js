// What is wrong with a node's messages for a scene, or undefined. `outputs` holds the messages of each output, and
// `startMs` is the time of 0 ms in the scene.
const { directionOf } = require("../../dist/lib/alarm/direction");

const NEAR_SECONDS = 20;
/** An alert may come this long after the field has passed its level by this factor. */
const ALERT = { lateMinutes: 15, clearlyOver: 1.25 };
/** The activity looks back an hour, and a level stands for a while. An alert is false only beyond that. */
const AFTERMATH_MINUTES = 120;
/** K1 to K9 start at these ranges, for a K9 limit of 500 nT. */
const K_STARTS = [5, 10, 20, 40, 70, 120, 200, 330, 500];

/** The count at a time, which is that of the last reading before it. */
const turnsAt = (readings, timestamp) => readings.findLast((each) => each.timestamp < timestamp)?.payload.turns ?? 0;
const faultStandsAt = (notices, timestamp) => notices.findLast((each) => each.timestamp < timestamp)?.meter.code;
const isNear = (counted, turns, tolerance) => Math.abs(counted - turns) <= Math.max(1.5, tolerance * turns);
const countText = (counted, turns) => `${counted.toFixed(1)} turns for ${turns.toFixed(1)}`;

function wrongLeak({ reason, bySecond = Infinity }, { meter, timestamp }, startMs) {
  const second = Math.round((timestamp - startMs) / 1000);
  if (reason && meter.reason !== reason) return `the leak's reason is ${meter.reason}, and not ${reason}`;
  return second > bySecond ? `the leak came at ${second} s, and not by ${bySecond} s` : undefined;
}

/** Turns before the second `countFrom` are not scored. With `orFault`, any count passes if a fault stands at the end. */
function meter(right, [readings, events, notices], startMs) {
  const { turns, leaks = 0, mostStarts = Infinity, tolerance = 0.01, faults, countFrom, orFault } = right;
  const counted = turnsAt(readings, Infinity) - turnsAt(readings, startMs + 1000 * countFrom);
  const count = (event) => events.filter((message) => message.meter.event === event).length;
  const codes = notices.flatMap((message) => message.meter.code ?? []);
  const isExcused = orFault && faultStandsAt(notices, Infinity);
  if (!isExcused && !isNear(counted, turns, tolerance)) return countText(counted, turns);
  if (count("leak") !== leaks) return `${count("leak")} leaks for ${leaks}`;
  const problem =
    leaks > 0 &&
    wrongLeak(
      right,
      events.find((message) => message.meter.event === "leak"),
      startMs,
    );
  if (problem) return problem;
  if (count("started") > mostStarts) return `${count("started")} starts`;
  if (faults && String(codes) !== String(faults)) return `faults [${codes}] for [${faults}]`;
  return undefined;
}

/**
 * A meter is right after a spell if its flow has stopped, and it has counted the last use. It may have counted the
 * earlier ones only then, so a right count from the start of any use will do.
 */
function meterSpell({ uses, end }, [readings, , notices], startMs) {
  const endMs = startMs + 1000 * end;
  // The next use may begin at the very end of the spell, and its start is dated a little earlier.
  const restsAtMs = endMs - 500;
  if (faultStandsAt(notices, endMs)) return undefined;
  if (readings.findLast(({ timestamp }) => timestamp < restsAtMs).payload.flowing) return "the flow has not stopped";
  const counts = uses.map(({ from }, n) => [
    turnsAt(readings, endMs) - turnsAt(readings, startMs + 1000 * from),
    uses.slice(n).reduce((sum, { turns }) => sum + turns, 0),
  ]);
  return counts.some((count) => isNear(...count, 0.01)) ? undefined : countText(...counts.at(-1));
}

/** An alarm is right after a spell if its messages from the second `from` on are, and it ends cleared. */
function alarmSpell({ from, end, ...right }, outputs, startMs) {
  const before = outputs.map((messages) => messages.filter(({ timestamp }) => timestamp < startMs + 1000 * end));
  return alarm({ ...right, ignoreUntil: from }, before, startMs);
}

/** The first pass is inward, and teaches the others. One of them may have no direction, and none the wrong one. */
function wrongDirection(directions, clears) {
  const found = clears.map(({ alarm }) => directionOf(alarm.rotation, clears[0].alarm.rotation));
  const isWrong = found.some((direction, n) => direction && direction !== directions[n]);
  return isWrong || found.filter((direction) => !direction).length > 1 ? `${found} for ${directions}` : undefined;
}

/** Leaves out each raise that clears within `seconds`, and its clear. */
function withoutBriefRaises([raises, clears], seconds) {
  const lasts = (_, n) => !clears[n] || clears[n].timestamp - raises[n].timestamp >= 1000 * seconds;
  return seconds ? [raises.filter(lasts), clears.filter(lasts)] : [raises, clears];
}

/** `longestRaise` asks only that the first raise clears within these seconds. Raises within `briefRaise` are not scored. */
function alarm({ events, stays, directions, longestRaise, briefRaise, ignoreUntil = 0 }, outputs, startMs) {
  const second = (message) => Math.round((message.timestamp - startMs) / 1000);
  const [raises, clears] = withoutBriefRaises(outputs, briefRaise).map((messages) =>
    messages.filter((message) => second(message) >= ignoreUntil),
  );
  const match = (messages, seconds) =>
    messages.length === seconds.length &&
    messages.every((message, n) => Math.abs(second(message) - seconds[n]) <= NEAR_SECONDS);
  const column = (rows, n) => rows.map((row) => row[n]);
  const outcomes = clears.map((message) => message.alarm.outcome);
  function isRight() {
    if (longestRaise) return clears.length > 0 && second(clears[0]) - second(raises[0]) <= longestRaise;
    if (events) return match(raises, column(events, 0)) && String(outcomes) === String(column(events, 1));
    return match(raises, column(stays, 0)) && match(clears, column(stays, 1));
  }
  if (isRight()) return directions && wrongDirection(directions, clears);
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

/** A sequence of mishaps is scored at the end of each of its spells of ordinary use. */
function sequence(node, spells, outputs, startMs) {
  for (const spell of spells) {
    const problem = { meter: meterSpell, alarm: alarmSpell }[node](spell, outputs, startMs);
    if (problem) return `by ${Math.round(spell.end)} s, ${problem}`;
  }
  return undefined;
}

module.exports = ({ node, right }, outputs, startMs) =>
  right.spells
    ? sequence(node, right.spells, outputs, startMs)
    : { meter, alarm, geomag }[node](right, outputs, startMs);
