import type { CsvSample } from "../recording/sample-csv";
import type { Vector } from "../signal/vector";

const BLOCK_SAMPLES = 128;
/** The field, the uncorrected field, lost, the temperature and the hum filter's flag. */
const VALUES = 9;

export type LoggedSample = CsvSample & { number: number };

/** Single precision resolves 0.004 nT in the Earth's field. */
class Block {
  readonly timestamps = new Float64Array(BLOCK_SAMPLES);
  private readonly values = new Float32Array(BLOCK_SAMPLES * VALUES);
  length = 0;

  constructor(readonly firstNumber: number) {}

  add({ timestamp, field, uncorrected, lost, temperature = NaN, humFiltered = false }: CsvSample): void {
    const { values } = this;
    const at = VALUES * this.length;
    for (let axis = 0; axis < 3; axis++) {
      values[at + axis] = field[axis];
      values[at + 3 + axis] = uncorrected[axis];
    }
    values[at + 6] = lost;
    values[at + 7] = temperature;
    values[at + 8] = Number(humFiltered);
    this.timestamps[this.length++] = timestamp;
  }

  sampleAt(index: number): LoggedSample {
    const { values } = this;
    const at = VALUES * index;
    const vectorAt = (from: number): Vector => [values[from], values[from + 1], values[from + 2]];
    const temperature = Number.isNaN(values[at + 7]) ? undefined : values[at + 7];
    return {
      number: this.firstNumber + index,
      timestamp: this.timestamps[index],
      field: vectorAt(at),
      uncorrected: vectorAt(at + 3),
      lost: values[at + 6],
      temperature,
      humFiltered: values[at + 8] === 1,
    };
  }
}

/** Samples in order, at 44 bytes each. */
export class SampleLog {
  private blocks: Block[] = [];

  /** The log keeps at least the newest `leastSamples`, and at most about `mostSamples`. In between, it keeps `keepMs`. */
  constructor(private readonly limits: { keepMs: number; leastSamples: number; mostSamples: number }) {}

  get length(): number {
    return Math.max(0, this.blocks.length - 1) * BLOCK_SAMPLES + (this.blocks.at(-1)?.length ?? 0);
  }

  get oldestTimestamp(): number | undefined {
    return this.blocks.at(0)?.timestamps[0];
  }

  add(sample: CsvSample): void {
    if ((this.blocks.at(-1)?.length ?? BLOCK_SAMPLES) === BLOCK_SAMPLES) this.addBlock(sample.timestamp);
    this.blocks[this.blocks.length - 1].add(sample);
  }

  clear(): void {
    this.blocks = [];
  }

  /** The samples within these times. Each has its number since the log began, and earlier numbers than `fromNumber` are left out. */
  *between(fromMs: number, untilMs: number, fromNumber = 0): Generator<LoggedSample> {
    const firstBlock = Math.max(0, Math.floor((fromNumber - (this.blocks.at(0)?.firstNumber ?? 0)) / BLOCK_SAMPLES));
    for (const block of this.blocks.slice(firstBlock)) {
      if (block.timestamps[block.length - 1] < fromMs) continue;
      for (let index = Math.max(0, fromNumber - block.firstNumber); index < block.length; index++) {
        if (block.timestamps[index] > untilMs) return;
        if (block.timestamps[index] >= fromMs) yield block.sampleAt(index);
      }
    }
  }

  private addBlock(nowMs: number): void {
    const { blocks, limits } = this;
    const isSpare = (): boolean =>
      this.length - BLOCK_SAMPLES >= limits.leastSamples && blocks[1].timestamps[0] < nowMs - limits.keepMs;
    while (blocks.length > 1 && (this.length > limits.mostSamples || isSpare())) blocks.shift();
    blocks.push(new Block((blocks.at(-1)?.firstNumber ?? -BLOCK_SAMPLES) + BLOCK_SAMPLES));
  }
}
