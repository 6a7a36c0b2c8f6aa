import { rawSql, sql, type SQL } from '@event-driven-io/dumbo';
import { postgreSQLRawSQLProjection } from '@event-driven-io/emmett-postgresql';
import type pg from 'pg';
import type { OrderPage } from '../shared/http.ts';
import type { OrderPlaced } from './orders.ts';

const TABLES = `
  create table if not exists order_counters (customer text primary key, last_number integer not null);
  create table if not exists orders (
    id uuid primary key, customer text not null, number integer not null, status text not null,
    order_date date not null, currency text not null, quantity integer not null, total numeric not null,
    unique (customer, number)
  );
  create table if not exists order_lines (
    order_id uuid references orders, line integer, item text not null, quantity integer not null,
    unit_price numeric not null, discount numeric not null, amount numeric not null,
    primary key (order_id, line)
  )`;

export const ordersProjection = postgreSQLRawSQLProjection<OrderPlaced>({
  name: 'orders',
  canHandle: ['OrderPlaced'],
  init: () => rawSql(TABLES),
  evolve: insertOrder,
});

/** One statement numbers the order and stores it with its lines, so the read model costs one round trip. */
function insertOrder({ data: order }: OrderPlaced): SQL {
  const lines = order.lines.map(({ line, item, quantity, unitPrice, discount, amount }) =>
    sql('(%L)', [order.id, line, item, quantity, unitPrice, discount, amount]),
  );
  return sql(
    `with counter as (
       insert into order_counters values (%L, 1)
       on conflict (customer) do update set last_number = order_counters.last_number + 1
       returning last_number
     ), header as (
       insert into orders (number, id, customer, status, order_date, currency, quantity, total)
       values ((select last_number from counter), %L)
     )
     insert into order_lines (order_id, line, item, quantity, unit_price, discount, amount) values %s`,
    order.customer,
    [order.id, order.customer, 'placed', order.orderDate, order.currency, order.quantity, order.total],
    lines.join(', '),
  );
}

export async function readFirstOrder(pool: pg.Pool): Promise<OrderPage> {
  const counted = await pool.query<{ count: number }>('select count(*)::integer as count from orders');
  const first = await pool.query<OrderPage['items'][number]>('select id, total from orders order by id limit 1');
  return { count: counted.rows[0]?.count ?? 0, items: first.rows };
}
