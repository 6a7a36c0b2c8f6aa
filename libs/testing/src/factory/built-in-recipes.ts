import type { Values } from './schema.js';

/** Answers the ref of a new record of this type if there is such a type, and else the caller's own. */
export type Supply = (type: string) => string;

interface Recipe {
  command: string;
  /** By name, so that nothing is made for an input that is overridden. */
  inputs: Record<string, (supply: Supply) => unknown>;
}

const aLine = (item: string): Values => ({ item, quantity: 1, unitPrice: '1.00' });

/** How to make the built-in types that have an id of their own. */
export const BUILT_IN_RECIPES = new Map<string, Recipe>([
  [
    'order',
    {
      command: 'PlaceOrder',
      inputs: {
        customer: (supply) => supply('customer'),
        currency: () => 'EUR',
        lines: (supply) => [aLine(supply('product'))],
      },
    },
  ],
  [
    'payable',
    {
      command: 'RecordPayable',
      inputs: {
        recipient: (supply) => supply('supplier'),
        amount: () => '1.00',
        currency: () => 'EUR',
      },
    },
  ],
  ['payment', { command: 'CreatePayment', inputs: { payables: (supply) => [supply('payable')] } }],
  [
    'comment',
    {
      command: 'PostComment',
      inputs: { target: (supply) => supply('post'), text: () => 'A comment.' },
    },
  ],
]);
