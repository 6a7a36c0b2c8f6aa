import currencyCodes from 'currency-codes';

export const CURRENCY_DIGITS: ReadonlyMap<string, number> = new Map(
  currencyCodes.data.map(({ code, digits }) => [code, digits]),
);
