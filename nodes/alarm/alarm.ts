import { createHash } from "node:crypto";
import type { NodeAPI } from "node-red";
import { alarmFindings } from "../../lib/alarm/alerts";
import { durationSeconds } from "../../lib/alarm/episode";
import { NearMissFinder } from "../../lib/alarm/near-miss";
import type { Breach } from "../../lib/alarm/rules/rule";
import { alarmSchema, type AlarmSettings, knowsDirection, purposeOf } from "../../lib/alarm/settings";
import { type Signal, signalOf } from "../../lib/alarm/signal";
import { faultText, transitionText } from "../../lib/alarm/text";
import type { AlarmTransition } from "../../lib/alarm/state-machine";
import { type Trial, tryAlarm } from "../../lib/alarm/trial";
import { AlarmWatch } from "../../lib/alarm/watch";
import type { EventFacts } from "../../lib/events/recent-events";
import type { AlarmEventReport, Report } from "../../lib/report/types";
import { fieldPayload, sampleDetails } from "../../lib/sensor/message";
import type { Sample } from "../../lib/sensor/sample";
import { examine, parseSettings, type Properties, withChanges } from "../../lib/settings/schema";
import { commandOf, type Context, type Message } from "../common/context";
import { EventHistory } from "../common/event-history";
import type { Behaviour, Refusal } from "../common/run";
import { registerSensorNode } from "../common/sensor-node";
import { microteslaText } from "../common/status";

const OUTPUT_OF = { raised: 0, cleared: 1, fault: 2, recovered: 2 };
const CONFIGURABLE = Object.keys(alarmSchema.fields).filter((name) => name !== "trace");
const WAIT_TEXTS = { lockout: "locked out", raiseAfter: "breached" };
const SIGNS = { x: "x ", y: "y ", z: "z ", magnitude: "", distance: "Δ " };

interface News extends Omit<AlarmTransition, "state" | "breaches"> {
  state: keyof typeof OUTPUT_OF;
  text: string;
  breaches?: Breach[];
  code?: string;
}

function payloadOf(output: AlarmSettings["output"], { state, text }: News, field: unknown): unknown {
  return { field, text, boolean: state === "raised" || state === "fault" }[output];
}

/** What a clear says of the event that it ends. */
function factsOf({ episode, outcome, rotation, direction }: Omit<News, "state" | "text">): EventFacts {
  return {
    ...(episode && { peak: episode.worst.value, duration: durationSeconds(episode) }),
    ...(outcome && { outcome, rotation, direction }),
  };
}

function detailsOf(news: News): object {
  const { state, text, breaches = [], restored, code } = news;
  return {
    state,
    breaches,
    text,
    ...factsOf(news),
    ...(code && { code }),
    ...(restored && { restored }),
  };
}

function eventReportOf({ timestamp, outcome, direction, peak, duration }: AlarmEventReport): AlarmEventReport {
  return { timestamp, outcome, direction, peak, duration };
}

function alarm(context: Context): Behaviour {
  const { node, sensor, status } = context;
  const { name } = context;
  let { properties } = context;
  const settings = parseSettings(alarmSchema, properties);

  const history = new EventHistory(context);

  const nearMisses = new NearMissFinder();

  function noteEvent(transition: AlarmTransition, sample: Sample | undefined): void {
    const timestamp = sample?.timestamp ?? Date.now();
    const { events } = history;
    const { state, restored, episode } = transition;
    if (state === "raised" && restored) return;
    const open = events.findOpen();
    if (open) events.end(open, factsOf(transition));
    else if (state === "cleared" && episode) {
      const sinceEndMs = sample ? Math.max(0, sample.monotonicMs - episode.untilMs) : 0;
      events.addInterrupted(timestamp - sinceEndMs, factsOf(transition));
    }
    if (state === "raised") events.begin(timestamp, {});
  }

  function noteNearMiss(): void {
    const { machine, lastSample } = watch;
    const miss = machine.output && lastSample && nearMisses.update(machine.output, watch.raised, lastSample.timestamp);
    if (!miss) return;
    const event = history.events.begin(miss.sinceMs, { isNearMiss: true });
    history.events.end(event, { peak: miss.peak, duration: (miss.untilMs - miss.sinceMs) / 1000 });
  }

  /** The owner says in the dialog what is there now. */
  function declare(what: unknown): object {
    context.failInOutage();
    if (what === "empty") watch.reset();
    else watch.declareOccupied();
    return {};
  }

  /** One recent event, with a dialog's settings. */
  function tryOn({ picture, trial }: Properties): Trial {
    const event = history.events.list.find(({ id }) => id === picture);
    const tried = examine(alarmSchema, Object(trial) as Properties).settings;
    return tryAlarm(tried, sensor.settings, history.events.samplesOf(picture), {
      timestamp: 0,
      duration: Infinity,
      ...event,
    });
  }

  function send(news: News, sample?: Sample): void {
    const { mode, output } = watch.settings;
    const messages: (Message | null)[] = [null, null, null];
    messages[OUTPUT_OF[news.state]] = {
      // Without a sample there is no field, since an old one would pass for a reading.
      ...context.message(payloadOf(output, news, sample ? fieldPayload(sample.field) : {}), sample?.timestamp),
      ...(sample && { rm3100: { ...sampleDetails(sensor, sample), node: node.id } }),
      alarm: { ...detailsOf(news), mode, engine: watch.engine },
    };
    node.send(messages);
  }

  const signal = (): Signal | undefined => watch.lastSample && signalOf(watch.machine, watch.lastSample.field);

  function report(): Report<"alarm"> {
    const { settings: current, raised } = watch;
    const events = history.events.list.filter(({ isOpen, isNearMiss }) => !isOpen && !isNearMiss).map(eventReportOf);
    const purpose = purposeOf(current);
    return context.reportOf("alarm", { raised, purpose, knowsDirection: knowsDirection(current), ...signal(), events });
  }

  function show(): void {
    status.live(() => {
      if (watch.raised) return ["yellow", "raised"];
      if (watch.machine.waitsFor) return ["yellow", WAIT_TEXTS[watch.machine.waitsFor]];
      if (watch.settings.mode === "baseline" && !watch.machine.output) return ["blue", "learning"];
      // A chip that watches alone sends no values to show.
      const now = watch.engine === "host" ? signal() : undefined;
      return ["green", history.withLastTime(now ? SIGNS[now.axis] + microteslaText(now.value) : "watching")];
    });
  }

  const watch: AlarmWatch = new AlarmWatch(
    sensor,
    settings,
    {
      checked() {
        noteNearMiss();
        show();
      },
      sample: (sample) => history.events.add(sample),
      decided(transition, sample) {
        noteEvent(transition, sample);
        context.reportChanged();
      },
      transition(transition, sample) {
        const event = { timestamp: sample?.timestamp ?? Date.now(), ...factsOf(transition) };
        context.reportChanged(event.outcome && !transition.restored ? eventReportOf(event) : undefined);
        send({ ...transition, text: transitionText(name, transition) }, sample);
      },
      fault: ({ error, restored }) =>
        send({ state: error ? "fault" : "recovered", text: faultText(name, error), code: error?.code, restored }),
      state(state) {
        context.showState(state, true, "watching");
        if (state.phase === "ready" && watch.raised) show();
      },
      warning: (text) => node.warn(text),
      trace: context.tracer(settings),
    },
    context.state,
  );

  return {
    start: () => watch.start(),
    input(msg) {
      const command = commandOf(msg, ["reset", "configure", "report"]);
      // For a Complete node, since the outputs carry events only.
      if (command === "report") msg.alarm = report();
      if (command === "reset") watch.reset();
      if (command !== "configure") return;
      const changed = withChanges(properties, msg.settings, CONFIGURABLE);
      watch.configure(parseSettings(alarmSchema, changed));
      properties = changed;
    },
    report,
    findings: () => alarmFindings(watch),
    answer: (question) =>
      question.declare ? declare(question.declare) : (history.answer(question) ?? tryOn(question)),
    async close(removed) {
      await Promise.all([watch.close(), history.close(removed)]);
    },
  };
}

/** An alarm that could not start must not pass for a quiet one either. */
const refusal: Refusal = ({ error, restored }, topic, properties) => {
  const news: News = { state: "fault", text: faultText(topic, error), code: error?.code, restored };
  const payload = payloadOf(examine(alarmSchema, properties).settings.output, news, news.text);
  return [null, null, { topic, payload, timestamp: Date.now(), alarm: detailsOf(news) }];
};

/** Several alarms may watch one sensor, so one replaces another only if their settings agree. */
function variant(properties: Properties): string {
  const json = JSON.stringify({ ...examine(alarmSchema, properties).settings, trace: undefined, inward: undefined });
  return createHash("sha256").update(json).digest("hex").slice(0, 16);
}

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-alarm", { build: alarm, refusal, variant });
