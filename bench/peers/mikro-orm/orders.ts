import { raw, type EntityManager } from '@mikro-orm/postgresql';
import { v7 as uuidv7 } from 'uuid';
import type { PlaceOrder } from '../shared/commands.ts';
import type { Acknowledgement, OrderPage } from '../shared/http.ts';
import { priceOrder } from '../shared/pricing.ts';
import { Order, OrderCounter, OrderLine } from './entities.ts';

export async function placeOrder(em: EntityManager, command: PlaceOrder): Promise<Acknowledgement> {
  const id = uuidv7();
  const { lines, ...header } = priceOrder(command, new Date());
  await em.transactional(async (transaction) => {
    const number = await nextOrderNumber(transaction, command.customer);
    const order = transaction.create(Order, { ...header, id, number, status: 'placed' });
    for (const line of lines) transaction.create(OrderLine, { ...line, order });
  });
  return { ref: `order/${id}` };
}

async function nextOrderNumber(em: EntityManager, customer: string): Promise<number> {
  const counter = await em
    .createQueryBuilder(OrderCounter)
    .insert({ customer, lastNumber: 1 })
    .onConflict('customer')
    .merge({ lastNumber: raw('order_counters.last_number + 1') })
    .returning('lastNumber')
    .execute<{ lastNumber: number }>('get');
  return counter.lastNumber;
}

export async function readFirstOrder(em: EntityManager): Promise<OrderPage> {
  const [orders, count] = await em.findAndCount(Order, {}, { orderBy: { id: 'asc' }, limit: 1 });
  return { count, items: orders.map(({ id, total }) => ({ id, total })) };
}
