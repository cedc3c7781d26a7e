import { createHash } from "node:crypto";
import type { NodeAPI } from "node-red";
import { durationSeconds, type Episode } from "../../lib/alarm/episode";
import type { Breach, Outcome } from "../../lib/alarm/rules/rule";
import { alarmSchema, type AlarmSettings, purposeOf } from "../../lib/alarm/settings";
import { type Signal, signalOf } from "../../lib/alarm/signal";
import { faultText, transitionText } from "../../lib/alarm/text";
import type { AlarmTransition } from "../../lib/alarm/state-machine";
import { type Trial, tryAlarm } from "../../lib/alarm/trial";
import { AlarmWatch } from "../../lib/alarm/watch";
import type { Report } from "../../lib/report/types";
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

interface News {
  state: keyof typeof OUTPUT_OF;
  text: string;
  breaches?: Breach[];
  restored?: boolean;
  code?: string;
  episode?: Episode;
  outcome?: Outcome;
}

function payloadOf(output: AlarmSettings["output"], { state, text }: News, field: unknown): unknown {
  return { field, text, boolean: state === "raised" || state === "fault" }[output];
}

function detailsOf({ state, text, breaches = [], restored, code, episode, outcome }: News): object {
  const ended = episode && { peak: episode.worst.value, duration: durationSeconds(episode) };
  return {
    state,
    breaches,
    text,
    ...ended,
    ...(outcome && { outcome }),
    ...(code && { code }),
    ...(restored && { restored }),
  };
}

function alarm(context: Context): Behaviour {
  const { node, sensor, status } = context;
  const { name } = context;
  let { properties } = context;
  const settings = parseSettings(alarmSchema, properties);

  const history = new EventHistory(context);

  function noteEvent({ state, restored, episode, outcome }: AlarmTransition, timestamp = Date.now()): void {
    const { events } = history;
    if (state === "raised" && restored) return;
    const facts = { outcome, ...(episode && { peak: episode.worst.value, duration: durationSeconds(episode) }) };
    events.end(events.findOpen(), facts);
    if (state === "raised") events.begin(timestamp, {});
    context.reportChanged(outcome && !restored ? { timestamp, ...facts } : undefined);
  }

  /** One recent event, with a dialog's settings. */
  function tryOn({ picture, trial }: Properties): Trial {
    const event = history.events.list.find(({ id }) => id === picture);
    const tried = examine(alarmSchema, Object(trial) as Properties).settings;
    return tryAlarm(tried, sensor.settings, history.events.samplesOf(picture), event?.timestamp ?? 0);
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
    const ended = history.events.list.filter(({ isOpen }) => !isOpen);
    const events = ended.map(({ timestamp, outcome, peak, duration }) => ({ timestamp, outcome, peak, duration }));
    return context.reportOf(
      "alarm",
      { raised: watch.raised, purpose: purposeOf(watch.settings), ...signal(), events },
      watch.fault,
    );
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
      checked: show,
      sample: (sample) => history.events.add(sample),
      transition(transition, sample) {
        noteEvent(transition, sample?.timestamp);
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
    answer: (question) => history.answer(question) ?? tryOn(question),
    close(removed) {
      history.close(removed);
      return watch.close();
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
  const json = JSON.stringify({ ...examine(alarmSchema, properties).settings, trace: undefined });
  return createHash("sha256").update(json).digest("hex").slice(0, 16);
}

export = (RED: NodeAPI): void => registerSensorNode(RED, "rm3100-alarm", { build: alarm, refusal, variant });
