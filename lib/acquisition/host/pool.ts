import { type Device, transportOf } from "../../bus/transports";
import { type Clock, systemClock } from "../../clock";
import { type Spawn, spawnProcess } from "./child";
import { type Client, Supervisor } from "./supervisor";

/** The acquisition processes of one Node-RED: one for each bus in use, and one for all simulators. */
export class Pool {
  private readonly supervisors = new Map<string, Supervisor>();
  private lastId = 0;

  constructor(
    readonly clock: Clock = systemClock,
    private readonly spawn: Spawn = spawnProcess,
  ) {}

  newId(): number {
    return ++this.lastId;
  }

  /** `isolated` gives the client a process of its own. */
  add(client: Client, device: Device, isolated: boolean): Supervisor {
    const transport = transportOf(device.interface);
    const name = transport.busName(device);
    const key = isolated && !transport.indivisible ? `${name}/${client.id}` : name;
    const supervisor = this.supervisors.get(key) ?? new Supervisor(name, this.clock, this.spawn);
    this.supervisors.set(key, supervisor);
    supervisor.add(client);
    return supervisor;
  }

  async remove(client: Client, supervisor: Supervisor): Promise<void> {
    await supervisor.remove(client);
    for (const [key, other] of this.supervisors) if (other === supervisor && other.unused) this.supervisors.delete(key);
  }
}
