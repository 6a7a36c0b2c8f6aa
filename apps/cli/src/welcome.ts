import type { OperatorKey } from './operator-key.js';

const FIRST_ORDER = {
  customer: 'customer/ada',
  currency: 'USD',
  lines: [{ item: 'product/tea', quantity: 3, unitPrice: '4.50' }],
};

const forShell = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** The key itself shows only at the start that made it. Later, the shell is told where to find it. */
function bearerOf({ value, file, isNew }: OperatorKey): string {
  if (file === undefined) return '$RELATA_ADMIN_KEY';
  return isNew ? value : `$(cat ${forShell(file)})`;
}

export function welcome(url: string, key: OperatorKey): string {
  const keyLine = key.isNew ? `Admin key: ${key.value}\nIt is shown this once, and kept in ${String(key.file)}\n` : '';
  return `
Relata is listening on ${url}, with its reference at ${url}/docs
Open the console at ${url}/console/
${keyLine}
Place a first order:

  curl ${url}/v1/commands/PlaceOrder -H "Authorization: Bearer ${bearerOf(key)}" \\
    -H 'Content-Type: application/json' -d '${JSON.stringify(FIRST_ORDER)}'
`;
}
