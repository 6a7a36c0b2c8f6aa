const BLOCK = 2 ** 14;

/** A growing list outside the heap, which the garbage collector would let swell to several times its size. */
export class NumberList {
  length = 0;
  private readonly blocks: (Float64Array | Int32Array)[] = [];

  constructor(private readonly Block: Float64ArrayConstructor | Int32ArrayConstructor = Int32Array) {}

  push(value: number): void {
    const block = (this.blocks[Math.floor(this.length / BLOCK)] ??= new this.Block(BLOCK));
    block[this.length++ % BLOCK] = value;
  }

  at(index: number): number {
    return this.blocks[Math.floor(index / BLOCK)]?.[index % BLOCK] ?? 0;
  }

  *keys(): Generator<number> {
    for (let index = 0; index < this.length; index++) yield index;
  }
}
