// Only compiled. Were a type lost on its way into the package, its line would compile, and that is an error.
import { defineCommand, NewId, z } from 'relata';
import { Relata } from 'relata/client';
import { eventsAt } from 'relata/testing';
import { Workshop } from './workshop.js';

const relata = new Relata({ url: 'http://127.0.0.1:3000', key: 'unused' });
const order = { customer: 'customer/ada', currency: 'EUR' };
const line = { item: 'product/tea', quantity: 1, unitPrice: '4.50' };

export const version: number = (await relata.send('PlaceOrder', { ...order, lines: [line] })).version;
// @ts-expect-error A quantity is a number.
await relata.send('PlaceOrder', { ...order, lines: [{ ...line, quantity: 'one' }] });
// @ts-expect-error An order has lines.
await relata.send('PlaceOrder', order);
// @ts-expect-error There is no such command.
await relata.send('PlaceOrdre', { ...order, lines: [line] });
// @ts-expect-error A total is a text.
export const total: number = (await relata.get('order/1')).total;

// @ts-expect-error Seats are a number.
eventsAt(Workshop, 'workshop/1').WorkshopOpened({ seats: 'three' });
// @ts-expect-error The input has no name.
defineCommand({ summary: '', input: z.strictObject({ id: NewId }), about: ({ name }) => name });
