import type { NodeAPI } from "node-red";
import { reasonOf, Rm3100Error } from "../../lib/errors";
import type { Condition } from "../../lib/meter/condition";
import { Dial } from "../../lib/meter/dial";
import { Meter } from "../../lib/meter/meter";
import { meterSchema, totalField } from "../../lib/meter/settings";
import { eventText, type MeterEvent, volumeText } from "../../lib/meter/text";
import { savedUnitIn } from "../../lib/meter/unclaimed";
import { knownUnit } from "../../lib/volume";
import type { Report } from "../../lib/report/types";
import { dataKindOf } from "../../lib/sensor/settings";
import { examine, parseSettings } from "../../lib/settings/schema";
import { commandOf, type Context } from "../common/context";
import { EventHistory } from "../common/event-history";
import type { Behaviour, Refusal } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";
import { onFlowsStarted } from "../common/startup";
import type { MeterAnswer } from "./answer";
import { noteEvent, pictureOf } from "./history";
import { UnclaimedTotals } from "./unclaimed";

const CONDITION_STATUSES: Record<Condition, [colour: "red" | "yellow", text: string] | undefined> = {
  learning: undefined,
  counting: undefined,
  ignoring: ["yellow", "signal ignored"],
  doubtful: ["yellow", "signal ignored"],
  erratic: ["red", "erratic sensor"],
  "too-fast": ["red", "flow too fast"],
  weak: ["yellow", "signal too weak"],
  misfit: ["yellow", "pattern lost"],
};

/** The third output also has `state`, as an alarm's does. */
function detailsOf(name: string, news: MeterEvent, unit: string | undefined, restored: boolean): object {
  const state = news.event === "fault" || news.event === "recovered" ? { state: news.event } : {};
  const facts = news.event === "fault" ? { event: news.event, code: news.code } : news;
  return { ...facts, ...state, text: eventText(name, news, unit), ...(restored && { restored }) };
}

function totalOf(value: unknown): number {
  try {
    return totalField.parse(value);
  } catch (error) {
    throw new Rm3100Error("RM3100_SETTINGS", `msg.total ${reasonOf(error)} The total is unchanged.`);
  }
}

function meterNode(RED: NodeAPI, context: Context): Behaviour {
  const { node, sensor, status } = context;
  const settings = parseSettings(meterSchema, context.properties);
  const { unit } = settings;
  const dial = new Dial(context.state, `dial.${dataKindOf(sensor.settings)}`);

  const history = new EventHistory(context);

  /** It changes when the total is set. */
  let reportedAdjustment: number | undefined;

  function show(): void {
    if (sensor.state.phase !== "ready") return;
    const { total, flowing } = meter.reading;
    const { condition } = meter.counter;
    const conditionStatus = CONDITION_STATUSES[condition];
    if (meter.leaking) status.live(() => ["red", condition === "too-fast" ? "leak, too fast" : "leak"]);
    else if (meter.totalLost) status.live(() => ["red", "total lost"]);
    else if (conditionStatus) status.live(() => conditionStatus);
    else
      status.live(() => [
        flowing ? "blue" : "green",
        meter.counter.pattern || total > 0
          ? history.withLastTime(volumeText(total, unit).slice(0, 15), true)
          : "no turns yet",
      ]);
  }

  const meter: Meter = new Meter(
    sensor,
    settings,
    {
      reading(reading, timestamp) {
        node.send([context.message(reading, timestamp), null, null]);
        show();
        if (meter.adjustment !== reportedAdjustment) context.reportChanged();
        reportedAdjustment = meter.adjustment;
      },
      condition() {
        show();
        context.reportChanged();
      },
      sample: (sample) => history.events.add(sample),
      event(news, reading, timestamp, restored) {
        noteEvent(history.events, news, timestamp, settings.volumePerTurn);
        const msg = {
          ...context.message({ ...reading }, timestamp),
          meter: detailsOf(context.name, news, unit, restored),
        };
        node.send(news.event === "fault" || news.event === "recovered" ? [null, null, msg] : [null, msg, null]);
        show();
        context.reportChanged();
      },
      state: (state) => context.showState(state, true),
      warning: (text) => node.warn(text),
      trace: context.tracer(settings),
    },
    context.state,
  );

  const unclaimed = new UnclaimedTotals(RED, context, meter, unit);
  const stopMentioning = onFlowsStarted(RED, unclaimed.mention);

  function report(): Report<"meter"> {
    const { condition, signal = meter.counter.pattern?.swing, ignored } = meter.counter;
    const { leaking: leak, totalSet, counted } = meter;
    const { days } = meter.dailyUse;
    const uses = history.events.list.flatMap(({ timestamp, turns, duration = 0 }) =>
      turns === undefined ? [] : [{ timestamp, volume: turns * settings.volumePerTurn, duration }],
    );
    const state = { ...meter.reading, unit, totalSet, counted, leak, condition, signal, ignored, days, uses };
    return context.reportOf("meter", state, meter.fault);
  }

  return {
    start: () => meter.start(),
    input(msg) {
      const command = commandOf(msg, ["set", "relearn", "report"]);
      if (!command)
        throw new Rm3100Error("RM3100_SETTINGS", "msg.command is missing. Set it to set, relearn or report.");
      if (command === "set") meter.set(totalOf(msg.total));
      else if (command === "relearn") meter.relearn();
      // For a Complete node, since the outputs carry readings and events only.
      else Object.assign(msg, context.message(meter.reading), { meter: report() });
    },
    report,
    answer(question) {
      const { dialReading, dialUnit, learnIgnored, picture, setTotal, takeTotal } = question;
      const aboutEvents = picture === undefined ? history.answer(question) : pictureOf(history.events, picture);
      if (aboutEvents) return aboutEvents;
      if (setTotal !== undefined) meter.set(totalOf(setTotal));
      if (takeTotal !== undefined) unclaimed.take(takeTotal);
      if (learnIgnored === true) meter.learnIgnored();
      const { turns, total } = meter.reading;
      if (typeof dialReading === "number")
        dial.start({
          volume: dialReading,
          turns,
          unit: typeof dialUnit === "string" ? knownUnit(dialUnit) : undefined,
        });
      const source = sensor.settings.interface;
      const { ignored } = meter.counter;
      return {
        turns,
        total,
        totalSet: meter.totalSet,
        unit,
        source,
        first: dial.first,
        ignored,
        unclaimed: unclaimed.list,
      } satisfies MeterAnswer;
    },
    close(removed) {
      stopMentioning();
      history.close(removed);
      return meter.close();
    },
  };
}

const refusal: Refusal = ({ error, restored }, topic) => {
  const news: MeterEvent = { event: "fault", code: error!.code, reason: error!.message };
  return [
    null,
    null,
    { topic, payload: {}, timestamp: Date.now(), meter: detailsOf(topic, news, undefined, restored) },
  ];
};

/** A water meter's total is no gas meter's, so one node replaces another only if their units agree. */
const variantOf = (unit: string | undefined): string | undefined => knownUnit(unit) ?? unit;

export = (RED: NodeAPI): void =>
  registerSensorNode(RED, "rm3100-meter", {
    build: (context) => meterNode(RED, context),
    refusal,
    variant: (properties) => variantOf(examine(meterSchema, properties).settings.unit) ?? "",
    variantIn: (values) => variantOf(savedUnitIn(values, "real") ?? savedUnitIn(values, "simulator")),
  });
