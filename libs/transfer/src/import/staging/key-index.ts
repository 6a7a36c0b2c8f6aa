import { hash, randomUUID } from 'node:crypto';

const WIDTH = 3;

/**
 * Finds rows by their keys. It holds 64 bits of each key's hash and not its text, so a million take 25 MB, and the
 * chance that two of them are taken for one is 1 in 30 million.
 */
export class KeyIndex {
  /** For each place: the two halves of a hash, and its row's index plus one. */
  private places = new Int32Array(1024 * WIDTH);
  private count = 0;
  /** So that no file can crowd one place. */
  private readonly salt = randomUUID();

  /** Answers the row that has the key already, which then keeps it. */
  add(key: string, index: number): number | undefined {
    const [high, low] = this.hashOf(key);
    const earlier = this.rowAt(this.placeOf(high, low));
    if (earlier !== undefined) return earlier;
    if (++this.count * WIDTH > this.places.length * 0.7) this.grow();
    this.put(high, low, index + 1);
    return undefined;
  }

  find(key: string): number | undefined {
    return this.rowAt(this.placeOf(...this.hashOf(key)));
  }

  private hashOf(key: string): [number, number] {
    const digest = hash('sha256', this.salt + key);
    return [parseInt(digest.slice(0, 8), 16) | 0, parseInt(digest.slice(8, 16), 16) | 0];
  }

  private rowAt(place: number): number | undefined {
    const held = this.places[place + 2];
    return held ? held - 1 : undefined;
  }

  private placeOf(high: number, low: number): number {
    const { places } = this;
    let place = (low & (places.length / WIDTH - 1)) * WIDTH;
    while (places[place + 2] && (places[place] !== high || places[place + 1] !== low))
      place = (place + WIDTH) % places.length;
    return place;
  }

  private put(high: number, low: number, held: number): void {
    this.places.set([high, low, held], this.placeOf(high, low));
  }

  private grow(): void {
    const old = this.places;
    this.places = new Int32Array(old.length * 2);
    for (let place = 0; place < old.length; place += WIDTH) {
      const held = old[place + 2];
      if (held) this.put(old[place] as number, old[place + 1] as number, held);
    }
    // Frees it now, and not at the next full collection.
    old.buffer.transfer(0);
  }
}
