import { UnrepeatableError } from "../../chip/register-bus";
import { asRm3100Error, type Rm3100Error } from "../../errors";
import { type Connection, StillOpening } from "../connection";
import { hintAtOtherAddress, type I2cConnection, silenceAdvice } from "../survey";
import { Adapter } from "./adapter";
import { AdapterFinder } from "./finder";
import { realPath } from "./ports";

interface Place {
  port: string | undefined;
  address: number;
  speedHz: number;
}

/** The open adapters by their real path. The sensors on one share it. */
const adapters = new Map<string, Adapter>();
/** Ports are opened and closed one at a time, so that no two attempts meet on one. */
let turn: Promise<void> = Promise.resolve();

function inTurn(work: () => Promise<void>): Promise<void> {
  turn = turn.then(work, work);
  return turn;
}

async function closeUnused(): Promise<void> {
  for (const [path, adapter] of adapters) {
    if (adapter.inUse && !adapter.failure) continue;
    adapters.delete(path);
    await adapter.close();
  }
}

/** One sensor's way through an adapter. Whenever the port is gone, the next transfer starts to look for it again. */
export function connect({ port, address, speedHz }: Place): Connection {
  const finder = new AdapterFinder(port);
  let held: { adapter: Adapter; chip: I2cConnection } | undefined;
  let failure: Rm3100Error | undefined;
  let opening = false;
  let closed = false;

  async function open(): Promise<void> {
    // While a dead port stays open, Linux gives the adapter another name when it returns.
    await closeUnused();
    const path = await finder.find();
    const adapter = adapters.get(realPath(path)) ?? (await Adapter.open(path));
    adapters.set(realPath(path), adapter);
    if (!closed) held = { adapter, chip: adapter.claim(address, speedHz) };
  }

  function chip(): I2cConnection {
    if (held && !held.adapter.failure) return held.chip;
    held = undefined;
    const last = failure;
    failure = undefined;
    if (last) throw new UnrepeatableError(last.code, last.message);
    if (!opening) {
      opening = true;
      void inTurn(open)
        .catch((error: unknown) => {
          failure = asRm3100Error(error, "RM3100_NO_BUS");
        })
        .finally(() => {
          opening = false;
        });
    }
    throw new StillOpening();
  }

  return {
    bus: {
      read: (register, length) => chip().read(register, length),
      write: (register, bytes) => chip().write(register, bytes),
      close() {
        closed = true;
        held?.chip.close();
        void inTurn(closeUnused);
      },
    },
    readOther(other, register, length): Buffer {
      chip();
      const connection = held!.adapter.claim(other, speedHz);
      try {
        return connection.read(register, length);
      } finally {
        connection.close();
      }
    },
    absentAdvice: silenceAdvice(address),
    lookElsewhere: () => held && hintAtOtherAddress((other) => held!.adapter.claim(other, speedHz), address),
  };
}
