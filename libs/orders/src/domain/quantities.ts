import { z } from 'zod';

export const ItemQuantity = z.object({ item: z.string(), quantity: z.int() });

export type ItemQuantity = z.infer<typeof ItemQuantity>;

/** One entry for each item whose quantities do not cancel out. */
export function netQuantities(added: ItemQuantity[], subtracted: ItemQuantity[] = []): ItemQuantity[] {
  const net = new Map<string, number>();
  for (const { item, quantity } of added) net.set(item, (net.get(item) ?? 0) + quantity);
  for (const { item, quantity } of subtracted) net.set(item, (net.get(item) ?? 0) - quantity);
  return [...net].filter(([, quantity]) => quantity !== 0).map(([item, quantity]) => ({ item, quantity }));
}
