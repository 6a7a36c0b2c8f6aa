export interface Page<Item> {
  items: Item[];
  /** The cursor of the next page, or null on the last. */
  next: string | null;
  count?: number;
}

/** Await it for one page, or iterate over it for the items of every page. Until then it sends nothing. */
export class Listing<Item> implements PromiseLike<Page<Item>>, AsyncIterable<Item> {
  private first?: Promise<Page<Item>>;

  constructor(private readonly pageAfter: (cursor?: string) => Promise<Page<Item>>) {}

  then<Value = Page<Item>, Fallback = never>(
    onValue?: ((page: Page<Item>) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Fallback | PromiseLike<Fallback>) | null,
  ): Promise<Value | Fallback> {
    return (this.first ??= this.pageAfter()).then(onValue, onError);
  }

  catch<Fallback>(onError: (error: unknown) => Fallback | PromiseLike<Fallback>): Promise<Page<Item> | Fallback> {
    return this.then(undefined, onError);
  }

  async *pages(): AsyncGenerator<Page<Item>, void> {
    let page = await this.pageAfter();
    yield page;
    while (page.next) yield (page = await this.pageAfter(page.next));
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void> {
    for await (const { items } of this.pages()) yield* items;
  }

  async all(): Promise<Item[]> {
    const items = [];
    for await (const item of this) items.push(item);
    return items;
  }
}
