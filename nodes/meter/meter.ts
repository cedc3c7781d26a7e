import type { NodeAPI } from "node-red";
import { reasonOf, Rm3100Error } from "../../lib/errors";
import { leakReportOf, meterFindings } from "../../lib/meter/alerts";
import { Dial } from "../../lib/meter/dial";
import { faultEvent } from "../../lib/meter/fault-output";
import { proposeRow } from "../../lib/meter/leaks/proposal";
import type { Wording } from "../../lib/meter/leaks/text";
import { Meter } from "../../lib/meter/meter";
import {
  awayField,
  isVolumeMeasured,
  meterSchema,
  snoozeField,
  snoozeFlowField,
  totalField,
} from "../../lib/meter/settings";
import { eventText, type MeterEvent } from "../../lib/meter/text";
import { savedUnitIn } from "../../lib/meter/saved";
import { knownUnit, volumeText } from "../../lib/volume";
import { sharedReports } from "../../lib/report/register";
import type { Report, UseEventReport } from "../../lib/report/types";
import { dataKindOf } from "../../lib/sensor/settings";
import type { Field } from "../../lib/settings/fields";
import { examine, parseSettings } from "../../lib/settings/schema";
import { commandOf, type Context } from "../common/context";
import { EventHistory } from "../common/event-history";
import type { Behaviour, Refusal } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";
import { onFlowsStarted } from "../common/startup";
import type { MeterAnswer } from "./answer";
import { noteEvent, pictureOf, useEventOf } from "./history";
import { noticeOf } from "./status";
import { UnclaimedTotals } from "./unclaimed";

const COMMANDS = ["set", "relearn", "report", "reset", "snooze", "away"] as const;

/** The third output also has `state`, as an alarm's does. */
function detailsOf(name: string, news: MeterEvent, wording: Wording, restored: boolean): object {
  const state = news.event === "fault" || news.event === "recovered" ? { state: news.event } : {};
  const facts = news.event === "fault" ? { event: news.event, code: news.code } : news;
  return { ...facts, ...state, text: eventText(name, news, wording), ...(restored && { restored }) };
}

function partOf<T>(name: string, field: Field<T>, value: unknown): T {
  try {
    return field.parse(value);
  } catch (error) {
    throw new Rm3100Error(
      "RM3100_SETTINGS",
      `msg.${name} ${reasonOf(error)} The ${name === "total" ? name : "meter"} is unchanged.`,
    );
  }
}

function meterNode(RED: NodeAPI, context: Context): Behaviour {
  const { node, sensor, status } = context;
  const settings = parseSettings(meterSchema, context.properties);
  const { unit } = settings;
  const dial = new Dial(context.state, `dial.${dataKindOf(sensor.settings)}`);

  const history = new EventHistory(context);

  function show(): void {
    if (sensor.state.phase !== "ready") return;
    status.live(() => {
      const { total, flowing } = meter.reading;
      const hasCounted = meter.counter.pattern !== undefined || total > 0;
      const text = hasCounted ? history.withLastTime(volumeText(total, unit).slice(0, 15), true) : "no turns yet";
      return noticeOf(meter) ?? [flowing ? "blue" : "green", text];
    });
  }

  function changed(event?: UseEventReport): void {
    show();
    context.reportChanged(event);
  }

  const meter: Meter = new Meter(
    sensor,
    settings,
    {
      reading(reading, timestamp) {
        node.send([context.message(reading, timestamp), null, null]);
        show();
      },
      changed,
      sample: (sample) => history.events.add(sample),
      event(news, reading, timestamp, restored) {
        noteEvent(history.events, news, timestamp, settings.volumePerTurn);
        const msg = {
          ...context.message({ ...reading }, timestamp),
          meter: detailsOf(context.name, news, settings, restored),
        };
        node.send(news.event === "fault" || news.event === "recovered" ? [null, null, msg] : [null, msg, null]);
        changed(news.event === "stopped" ? useEventOf(news, timestamp, unit) : undefined);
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
    const { reading, register } = meter;
    const counted = Number(Math.max(0, reading.total - register.adjustment).toPrecision(12));
    const { days } = meter.dailyUse;
    const uses = history.events.list.flatMap(({ timestamp, turns, duration = 0 }) =>
      turns === undefined ? [] : [{ timestamp, volume: turns * settings.volumePerTurn, duration }],
    );
    const state = {
      ...reading,
      unit,
      totalSet: register.isSet,
      volumeMeasured: isVolumeMeasured(settings),
      counted,
      ...leakReportOf(meter),
      shutOff: sharedReports.valveClosedOn(node.id)?.closure?.()?.reason,
      condition,
      signal,
      ignored,
      days,
      today: meter.dailyUse.on((sensor.settings.interface === "replay" && sensor.latestTimestamp) || Date.now()),
      uses,
    };
    return context.reportOf("meter", state);
  }

  return {
    start: () => meter.start(),
    input(msg) {
      const command = commandOf(msg, COMMANDS);
      if (!command)
        throw new Rm3100Error("RM3100_SETTINGS", `msg.command is missing. Set it to one of ${COMMANDS.join(", ")}.`);
      const actions: Record<typeof command, () => unknown> = {
        set: () => meter.set(partOf("total", totalField, msg.total)),
        relearn: () => meter.relearn(),
        reset() {
          meter.leaks.reset();
          sharedReports.noteReset(node.id);
        },
        snooze: () =>
          meter.leaks.snooze(
            partOf("duration", snoozeField, msg.duration),
            partOf("maxFlow", snoozeFlowField, msg.maxFlow ?? ""),
          ),
        away: () => meter.leaks.setAway(partOf("payload", awayField, msg.payload)),
        // For a Complete node, since the outputs carry readings and events only.
        report: () => Object.assign(msg, context.message(meter.reading), { meter: report() }),
      };
      actions[command]();
      if (command !== "report") changed();
    },
    report,
    findings: () => meterFindings(meter),
    answer(question) {
      const { dialReading, dialUnit, learnIgnored, picture, setTotal, takeTotal } = question;
      const aboutEvents = picture === undefined ? history.answer(question) : pictureOf(history.events, picture);
      if (aboutEvents) return aboutEvents;
      if (setTotal !== undefined) meter.set(partOf("total", totalField, setTotal));
      if ((setTotal ?? takeTotal) !== undefined) changed();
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
        totalSet: meter.register.isSet,
        extremes: meter.leaks.history.extremes(settings.volumePerTurn),
        pastLeaks: meter.leaks.pastLeaks.map(({ shape, ...leak }) => ({
          ...leak,
          row: shape && proposeRow(shape, settings),
        })),
        volumePerTurn: settings.volumePerTurn,
        unit,
        source,
        first: dial.first,
        ignored,
        unclaimed: unclaimed.list,
      } satisfies MeterAnswer;
    },
    async close(removed) {
      stopMentioning();
      await Promise.all([meter.close(), history.close(removed)]);
    },
  };
}

const refusal: Refusal = ({ error, restored }, topic) => {
  const news = faultEvent(error!);
  return [
    null,
    null,
    {
      topic,
      payload: {},
      timestamp: Date.now(),
      meter: detailsOf(topic, news, { unit: undefined, medium: "water" }, restored),
    },
  ];
};

/** A water meter's total is no gas meter's, so one node replaces another only if their units agree. */
const variantOf = (unit: string | undefined): string | undefined => knownUnit(unit) ?? unit;

export = (RED: NodeAPI): void =>
  registerSensorNode(RED, "rm3100-meter", {
    build: (context) => meterNode(RED, context),
    refusal,
    variant: (properties) => variantOf(examine(meterSchema, properties).settings.unit) ?? "",
    variantIn(values) {
      const read = (name: string): unknown => values[name];
      return variantOf(savedUnitIn(read, "real") ?? savedUnitIn(read, "simulator"));
    },
  });
