// The other end of shim.c. It is a process of its own, so that it answers while the tests or Node-RED are busy.
//
// /dev/i2c-1 has a chip at 0x20, and empty places at 0x21 to 0x23 and for a thermometer at 0x1f;
// /dev/i2c-2 may not be opened; on /dev/i2c-3 a kernel
// driver holds 0x20, and 0x21 is a port expander. /dev/spidev0.0 has the chip "spi". Lines 17 and 27 of
// /dev/gpiochip0 are DRDY of 0x20 and of "spi"; the other lines below 54 are not connected. /dev/gpiochip4 has the same
// lines, and the label pinctrl-rp1. /dev/spidev1.0 refuses mode 3, as a Raspberry Pi's does.
const net = require("node:net");
const { errno } = require("node:os").constants;
const { askForPromptWakeUps } = require("../../../dist/lib/acquisition/worker/priority");
const { Adapter } = require("./adapter");
const { Board } = require("./board");
const { Thermometer } = require("./thermometer");

const OPERATIONS = [
  "open",
  "address",
  "i2cRead",
  "i2cWrite",
  "read",
  "spiMode",
  "spiTransfer",
  "level",
  "pending",
  "label",
];
const PACKET_BYTES = 64;
const EREMOTEIO = 121;
const LINES = { 17: "0x20", 27: "spi" };

let boards, expander, adapter;

/** The adapter reaches the chips of /dev/i2c-1. `port` plugs it in at that path, or with null unplugs it. */
function setAdapter({ port = undefined, firmware = 0, glitches = [] }) {
  if (port !== undefined) {
    adapter?.unplug();
    adapter = port ? new Adapter(port, boards, firmware) : undefined;
  }
  adapter?.glitches.push(...glitches);
  return { speedMode: adapter?.speedMode, glitches: adapter?.glitches.length };
}

function powerOn() {
  setAdapter({ port: null });
  const names = ["0x20", "0x21", "0x22", "0x23", "spi"];
  const chips = Object.fromEntries(names.map((name) => [name, new Board(name === "0x20" || name === "spi")]));
  boards = { ...chips, "0x1f": new Thermometer() };
  expander = { ports: 0xf0 };
}

/** @returns {never} */
function refuse(code) {
  throw Object.assign(new Error("refused"), { errno: code });
}

/** One open device file. Each operation returns the bytes of its answer. */
class File {
  wireNs = 0;
  mode = 0;

  get board() {
    if (this.name === "/dev/i2c-1") return boards[`0x${this.slave?.toString(16)}`];
    return boards[this.name === "/dev/spidev0.0" ? "spi" : LINES[this.line]];
  }

  open(_, bytes) {
    this.name = bytes.toString();
    this.line = /^line (\d+)$/.exec(this.name)?.[1];
    if (Number(this.line) >= 54) refuse(errno.EINVAL);
    if (this.name === "/dev/i2c-2") refuse(errno.EACCES);
    if (!this.line && !/^\/dev\/(i2c-[13]|spidev[01]\.0|gpiochip[04])$/.test(this.name)) refuse(errno.ENOENT);
  }

  address(slave) {
    if (this.name === "/dev/i2c-3" && slave === 0x20) refuse(errno.EBUSY);
    this.slave = slave;
  }

  /** `register` is the first byte written, which an expander takes for new pin levels. */
  onI2c(register, byteCount, transfer) {
    if (this.name === "/dev/i2c-3" && this.slave === 0x21) {
      expander.ports = register ?? expander.ports;
      return Buffer.alloc(byteCount, expander.ports);
    }
    const { board } = this;
    if (!board) refuse(EREMOTEIO);
    if (board.stuck) refuse(errno.EBUSY);
    this.wireNs = (9e9 * (board.bus.present ? byteCount + 3 : 1)) / board.busHz;
    return transfer(board);
  }

  i2cRead(register, { length }) {
    return this.onI2c(register, length, ({ bus }) => bus.read(register, length));
  }

  i2cWrite(register, bytes) {
    this.onI2c(register, bytes.length, (board) => board.write(register, bytes));
  }

  read(_, { length }) {
    if (!this.line) return this.onI2c(undefined, length, ({ bus }) => bus.read(0x37, length));
    const event = Buffer.alloc(48);
    event.writeBigUInt64LE(BigInt(Math.round(1e6 * this.board.edgesMs.splice(0).at(-1))));
    return event;
  }

  spiMode(mode) {
    if (this.name === "/dev/spidev1.0" && mode & 1) refuse(errno.EINVAL);
    this.mode = mode & 3;
  }

  spiTransfer(speedHz, bytes) {
    const { board } = this;
    const answer = Buffer.alloc(bytes.length, board.floating);
    this.wireNs = (8e9 * bytes.length) / speedHz;
    if (speedHz > 1e6 || ![0, 3].includes(this.mode)) return answer;
    try {
      if (bytes[0] & 0x80) board.bus.read(bytes[0] & 0x7f, bytes.length - 1).copy(answer, 1);
      else board.write(bytes[0], bytes.subarray(1));
    } catch {
      // Nothing is acknowledged on SPI. Only the controller's own failures show.
      if (board.bus.transfers % board.bus.failEvery === 0) refuse(errno.EIO);
    }
    return answer;
  }

  label() {
    return Buffer.from(this.name === "/dev/gpiochip4" ? "pinctrl-rp1" : "other");
  }

  level() {
    return Buffer.of(this.board?.chip.ready ? 1 : 0);
  }

  pending() {
    this.board?.chip.catchUp();
    return Buffer.of(this.board?.edgesMs.length ? 1 : 0);
  }
}

function answer(socket, file, request) {
  const operation = OPERATIONS[request.readUInt32LE(0)];
  if (file.board?.hang && !file.line) return socket.destroyed || setTimeout(answer, 20, socket, file, request);
  const reply = Buffer.alloc(PACKET_BYTES);
  file.wireNs = 0;
  try {
    const bytes = file[operation](request.readUInt32LE(4), request.subarray(12, 12 + request.readUInt32LE(8)));
    reply.writeUInt32LE(bytes?.copy(reply, 12) ?? 0, 8);
  } catch (error) {
    reply.writeUInt32LE(error.errno ?? EREMOTEIO, 0);
  }
  reply.writeUInt32LE(Math.round(file.wireNs), 4);
  socket.write(reply);
}

// A chip answers at once, however busy the host is.
askForPromptWakeUps();
powerOn();
net
  .createServer((socket) => {
    const file = new File();
    socket.on("data", (request) => answer(socket, file, request)).on("error", () => socket.destroy());
  })
  .listen(process.argv[2], () => process.send("listening"));

process.on("message", ({ name, changes }) => {
  if (name === undefined) powerOn();
  process.send(name === "usb" ? setAdapter(changes) : (boards[name]?.set(changes) ?? expander));
});
process.on("disconnect", () => process.exit());
