import type { CsvSample } from "../recording/sample-csv";
import type { Vector } from "../signal/vector";

const BLOCK_SAMPLES = 128;
/** Where each part of a sample is packed. The compiler names a part that has no place here, or is not unpacked. */
const OFFSETS = { field: 0, uncorrected: 3, lost: 6, temperature: 7, humFiltered: 8 } satisfies Record<Packed, number>;
const VALUES = 9;

type Packed = Exclude<keyof CsvSample, "timestamp">;
export type LoggedSample = CsvSample & { number: number };

/** Single precision resolves 0.004 nT in the Earth's field. */
export interface Block {
  firstNumber: number;
  length: number;
  timestamps: Float64Array;
  values: Float32Array;
}

function pack(block: Block, sample: CsvSample): void {
  const { values } = block;
  const at = VALUES * block.length;
  for (let axis = 0; axis < 3; axis++) {
    values[at + OFFSETS.field + axis] = sample.field[axis];
    values[at + OFFSETS.uncorrected + axis] = sample.uncorrected[axis];
  }
  values[at + OFFSETS.lost] = sample.lost;
  values[at + OFFSETS.temperature] = sample.temperature ?? NaN;
  values[at + OFFSETS.humFiltered] = Number(sample.humFiltered === true);
  block.timestamps[block.length++] = sample.timestamp;
}

function unpack({ values, timestamps, firstNumber }: Block, index: number): LoggedSample {
  const valueAt = (offset: number): number => values[VALUES * index + offset];
  const vectorAt = (offset: number): Vector => [valueAt(offset), valueAt(offset + 1), valueAt(offset + 2)];
  const temperature = valueAt(OFFSETS.temperature);
  return {
    number: firstNumber + index,
    timestamp: timestamps[index],
    field: vectorAt(OFFSETS.field),
    uncorrected: vectorAt(OFFSETS.uncorrected),
    lost: valueAt(OFFSETS.lost),
    temperature: Number.isNaN(temperature) ? undefined : temperature,
    humFiltered: valueAt(OFFSETS.humFiltered) === 1,
  } satisfies Record<keyof LoggedSample, unknown>;
}

/** Samples in order, at 44 bytes each. */
export class SampleLog {
  /** The log keeps at least the newest `leastSamples`, and at most about `mostSamples`. In between, it keeps `keepMs`. */
  constructor(
    private readonly limits: { keepMs: number; leastSamples: number; mostSamples: number },
    public blocks: Block[] = [],
  ) {}

  get length(): number {
    return Math.max(0, this.blocks.length - 1) * BLOCK_SAMPLES + (this.blocks.at(-1)?.length ?? 0);
  }

  get oldestTimestamp(): number | undefined {
    return this.blocks.at(0)?.timestamps[0];
  }

  add(sample: CsvSample): void {
    if ((this.blocks.at(-1)?.length ?? BLOCK_SAMPLES) === BLOCK_SAMPLES) this.addBlock(sample.timestamp);
    pack(this.blocks[this.blocks.length - 1], sample);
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
        if (block.timestamps[index] >= fromMs) yield unpack(block, index);
      }
    }
  }

  private addBlock(nowMs: number): void {
    const { blocks, limits } = this;
    const isSpare = (): boolean =>
      this.length - BLOCK_SAMPLES >= limits.leastSamples && blocks[1].timestamps[0] < nowMs - limits.keepMs;
    while (blocks.length > 1 && (this.length > limits.mostSamples || isSpare())) blocks.shift();
    blocks.push({
      firstNumber: (blocks.at(-1)?.firstNumber ?? -BLOCK_SAMPLES) + BLOCK_SAMPLES,
      length: 0,
      timestamps: new Float64Array(BLOCK_SAMPLES),
      values: new Float32Array(BLOCK_SAMPLES * VALUES),
    });
  }
}
