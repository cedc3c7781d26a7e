import { distance, type Vector } from "../signal/vector";
import { FLOW } from "./tuning";

/** Says when the field has moved by a step since it last did, however slowly. */
export class MotionDetector {
  private anchor: Vector | undefined;
  private reanchorAtMs = Infinity;

  update(nowMs: number, field: Vector, stepMicrotesla: number): boolean {
    const moved = this.anchor !== undefined && distance(field, this.anchor) > stepMicrotesla;
    // A field that stopped just short of a step would be carried over it by noise, at any later time.
    if (moved || !this.anchor || nowMs >= this.reanchorAtMs) {
      this.anchor = field;
      this.reanchorAtMs = moved ? nowMs + FLOW.settleMs : Infinity;
    }
    return moved;
  }

  interrupt(): void {
    this.anchor = undefined;
  }
}
