import { Injectable, type Provider } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';

class Contribution {
  constructor(
    readonly point: object,
    readonly items: readonly unknown[],
  ) {}
}

/** A list that any module adds to from its own `providers`, so that no central list exists. */
export class ExtensionPoint<Item> {
  constructor(private readonly name: string) {}

  provide(...items: Item[]): Provider {
    return { provide: Symbol(this.name), useValue: new Contribution(this, items) };
  }
}

@Injectable()
export class Extensions {
  constructor(private readonly discovery: DiscoveryService) {}

  /** The providers that extend a class. Call it once the application is set up. */
  instancesOf<Item>(base: abstract new () => Item): Item[] {
    return this.discovery.getProviders().flatMap(({ instance }) => (instance instanceof base ? [instance] : []));
  }

  /** Safe in a constructor: value providers exist before any class is instantiated. */
  of<Item>(point: ExtensionPoint<Item>): Item[] {
    return this.discovery
      .getProviders()
      .flatMap(({ instance }) =>
        instance instanceof Contribution && instance.point === point ? (instance.items as Item[]) : [],
      );
  }
}

/** Indexes declarations by name. A name used twice is a programming error, and stops the start. */
export function byUniqueName<Item>(kind: string, items: Item[], nameOf: (item: Item) => string): Map<string, Item> {
  const index = new Map<string, Item>();
  for (const item of items) {
    const name = nameOf(item);
    if (index.has(name)) throw new Error(`The ${kind} ${name} is declared twice.`);
    index.set(name, item);
  }
  return index;
}
