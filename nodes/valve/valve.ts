import type { Node, NodeAPI } from "node-red";
import { systemClock } from "../../lib/clock";
import { asRm3100Error, Rm3100Error } from "../../lib/errors";
import { durationText } from "../../lib/numbers";
import { sharedReports } from "../../lib/report/register";
import { markedText, named } from "../../lib/report/sentences";
import type { ValvePhase } from "../../lib/report/types";
import { parseSettings, type Properties } from "../../lib/settings/schema";
import type { OpenState } from "../../lib/state/store";
import { stoppedValveOffer, type ValveOffer, valveOffer } from "../../lib/valve/offer";
import { valveSchema, type ValveSettings } from "../../lib/valve/settings";
import { valveAlertState } from "../../lib/valve/text";
import { Valve } from "../../lib/valve/valve";
import { commandOf, type Message } from "../common/context";
import { type PlainBehaviour, refusing, registerPlainNode, sourceCheck } from "../common/plain-node";
import { savedState } from "../common/saved-state";
import { onFlowsStarted } from "../common/startup";
import type { Fill, StatusLine } from "../common/status";
import { wiresOf } from "../common/wiring";
import type { ValveAnswer } from "./answer";

const COMMANDS = ["close", "open"] as const;

const STATUSES: Record<ValvePhase, [Fill, string]> = {
  open: ["green", "open"],
  "no-meter": ["red", "no meter"],
  grace: ["yellow", "closes"],
  closing: ["yellow", "closing"],
  closed: ["blue", "closed"],
  failed: ["red", "not closing"],
  unconfirmed: ["red", "unconfirmed"],
};

type Running = PlainBehaviour & { offer: ValveOffer };

function running(node: Node, name: string, settings: ValveSettings, status: StatusLine, state: OpenState): Running {
  const checkSource = sourceCheck(node, settings.source, "meter");

  function messageWith(payload?: unknown): Message {
    const { source, facts } = valve;
    const alert = named(name, valveAlertState(facts));
    const text = markedText(alert.text, source);
    const details = { state: facts.phase, closed: valve.isClosed, reason: facts.reason, text };
    return { payload: payload ?? text, timestamp: Date.now(), valve: details, rm3100: { node: node.id, source } };
  }

  function show(phase: ValvePhase): void {
    const { closesIn } = valve.facts;
    const { health = "fault" } = valve.meterReport ?? {};
    const [fill, text] = phase === "open" && health === "fault" ? (["red", "meter fault"] as const) : STATUSES[phase];
    status.source = valve.source ?? "";
    status.live(() => [fill, closesIn === undefined ? text : `in ${durationText(closesIn)}`]);
  }

  const valve: Valve = new Valve(
    settings,
    sharedReports,
    systemClock,
    {
      // It has no topic, which would replace that of an MQTT node that has none of its own.
      order: (order) =>
        node.send([messageWith(order === "close" ? settings.closePayload : settings.openPayload), null]),
      changed(phase, isNew) {
        show(phase);
        if (!isNew) return;
        offer.report();
        sharedReports.changed(node.id);
        node.send([null, { ...messageWith(), topic: name }]);
      },
    },
    state,
  );
  const offer = valveOffer(name, valve, systemClock);

  function obey(msg: Message): void {
    const command = commandOf(msg, COMMANDS);
    if (!command) throw new Rm3100Error("RM3100_SETTINGS", 'msg.command is missing. Set it to "close" or "open".');
    valve[command]();
  }

  return {
    offer,
    deployed() {
      checkSource();
      valve.start();
    },
    input: obey,
    answer({ command }): ValveAnswer {
      if (command !== undefined) obey({ command });
      const { flowState, flow, unit, health = "fault" } = valve.meterReport ?? {};
      const isWired = wiresOf(node)[0]?.length > 0;
      return {
        ...valve.facts,
        source: valve.source,
        flowState,
        flow,
        unit,
        isMeterFaulty: health === "fault",
        isWired,
        settings,
      };
    },
    close: () => valve.stop(),
  };
}

function valveNode(RED: NodeAPI, node: Node, properties: Properties, status: StatusLine): PlainBehaviour {
  const name = node.name || "Valve";
  const saved = savedState(RED);
  const meterId = typeof properties.source === "string" ? properties.source : undefined;
  // A new valve node for the same meter takes over from a deleted one, and so stays closed.
  const state = saved.open(node, undefined, { role: node.type, variant: meterId });
  let behaviour: Running;
  try {
    behaviour = running(node, name, parseSettings(valveSchema, properties), status, state);
  } catch (error) {
    const offer = stoppedValveOffer(name, meterId, state, systemClock);
    behaviour = { ...refusing(node, status, asRm3100Error(error, "RM3100_SETTINGS")), offer };
  }
  const withdraw = sharedReports.add({
    ...behaviour.offer,
    id: node.id,
    replaces: state.takenOverFrom,
    receive: (msg) => node.receive(msg),
  });
  const stopWatching = saved.watch(node.id, {
    report: (error) => node.error(error, {}),
    showUnsaved: (unsaved) => status.showUnsaved(unsaved),
  });

  return {
    ...behaviour,
    async close(removed, moved) {
      stopWatching();
      // The offer stays through the deploy. Without it, a notify node would take the still meter for the end of the leak.
      const stopWaiting = onFlowsStarted(RED, () => {
        stopWaiting();
        withdraw();
      });
      await Promise.all([behaviour.close(removed, moved), state.close()]);
    },
  };
}

export = (RED: NodeAPI): void => registerPlainNode(RED, "rm3100-valve", (...parts) => valveNode(RED, ...parts));
