/** The newest items, up to a fixed number. */
export class RingBuffer<T> {
  private items: T[] = [];
  /** Where the oldest item is, once the buffer is full. */
  private start = 0;

  constructor(readonly capacity: number) {}

  get length(): number {
    return this.items.length;
  }

  get isFull(): boolean {
    return this.items.length === this.capacity;
  }

  /** Returns the oldest item if that had to make room. */
  push(item: T): T | undefined {
    if (!this.isFull) {
      this.items.push(item);
      return undefined;
    }
    const oldest = this.items[this.start];
    this.items[this.start] = item;
    this.start = (this.start + 1) % this.capacity;
    return oldest;
  }

  /** As for an array: 0 is the oldest, and -1 the newest. */
  at(index: number): T | undefined {
    const { length } = this.items;
    if (index >= length || index < -length) return undefined;
    return this.items[(this.start + index + length) % length];
  }

  /** Oldest first. */
  toArray(): T[] {
    return this.items.slice(this.start).concat(this.items.slice(0, this.start));
  }

  /** Empties the buffer, and returns what it held. */
  drain(): T[] {
    const items = this.toArray();
    this.items = [];
    this.start = 0;
    return items;
  }

  /** Keeps only the items that pass the test. */
  retain(test: (item: T) => boolean): void {
    this.items = this.drain().filter(test);
  }
}
