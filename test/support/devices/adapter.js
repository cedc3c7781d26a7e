// Pololu's USB-to-I2C adapter, on a pseudo-terminal that a link at some path leads to.
const fs = require("node:fs");
const tty = require("node:tty");
const { loadAddon } = require("../../../dist/lib/bus/addon");

const [DONE, TIMED_OUT, NO_ADDRESS, NO_DATA] = [0, 3, 8, 9];
/** On a stuck bus, each command takes this long to time out. */
const TIMEOUT_MS = 51;

function openTerminal() {
  const libc = loadAddon("koffi").load(null);
  const fd = libc.func("int posix_openpt(int)")(fs.constants.O_RDWR | fs.constants.O_NOCTTY);
  for (const name of ["grantpt", "unlockpt"]) libc.func(`int ${name}(int)`)(fd);
  return { fd, path: libc.func("const char *ptsname(int)")(fd) };
}

class Adapter {
  /** Each changes one exchange: "lose" or "add" a byte, on the way "in" or "out". */
  glitches = [];
  speedMode = 0;
  #input = [];
  #pointers = {};
  #delayMs = 0;

  constructor(link, boards, firmware = 0) {
    const { fd, path } = openTerminal();
    this.link = link;
    this.boards = boards;
    this.firmware = firmware;
    this.fd = fd;
    // The far end stays open, so that the port lives on between its users.
    this.farEnd = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_NOCTTY);
    this.stream = new tty.ReadStream(fd).on("data", (bytes) => this.receive([...bytes])).on("error", () => {});
    fs.symlinkSync(path, link);
  }

  unplug() {
    fs.rmSync(this.link, { force: true });
    fs.closeSync(this.farEnd);
    this.stream.destroy();
  }

  receive(bytes) {
    const glitch = bytes.length === 8 ? this.glitches.shift() : undefined;
    const spoil = (list, way) =>
      glitch?.way === way
        ? list.toSpliced(glitch.at % list.length, ...(glitch.add === undefined ? [1] : [0, glitch.add]))
        : list;
    this.#input.push(...spoil(bytes, "in"));
    const replies = [];
    for (let reply; (reply = this.#next());) replies.push(...reply);
    const send = () => this.stream.destroyed || fs.writeSync(this.fd, Buffer.from(spoil(replies, "out")));
    // A pseudo-terminal's read timer is coarse, so the delay has a margin to show a wait that is too short.
    if (this.#delayMs > 0) setTimeout(send, this.#delayMs + 15);
    else if (replies.length > 0) send();
    this.#delayMs = 0;
  }

  /** The reply to the next whole command. */
  #next() {
    const [command, address, count] = this.#input;
    const length = { 0x91: 3 + (count ?? 0), 0x92: 3, 0x94: 2 }[command] ?? 1;
    if (this.#input.length < length) return undefined;
    const [register, ...bytes] = this.#input.splice(0, length).slice(3);
    if (command === 0x94) this.speedMode = address;
    if (command === 0xa7) return [28, 0, 0xfb, 0x1f, 0x02, 0x25, this.firmware, 1, ...Buffer.alloc(20, 0x0d)];
    if (command !== 0x91 && command !== 0x92) return [];
    return this.#transfer(command, address, count, register, bytes);
  }

  #transfer(command, address, count, register, bytes) {
    const board = this.boards[`0x${address.toString(16)}`];
    const leftovers = command === 0x92 ? Buffer.alloc(count, 0x22) : [];
    if (!board?.bus.present) return [NO_ADDRESS, ...leftovers];
    if (board.stuck) {
      this.#delayMs += TIMEOUT_MS;
      return [TIMED_OUT, ...leftovers];
    }
    try {
      if (command === 0x92) return [DONE, ...board.bus.read(this.#pointers[address] ?? 0x37, count)];
      this.#pointers[address] = register;
      if (bytes.length > 0) board.write(register, bytes);
      return [DONE];
    } catch {
      return [NO_DATA, ...leftovers];
    }
  }
}

module.exports = { Adapter, openTerminal };
