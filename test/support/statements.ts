import { jest } from '@jest/globals';
import pg from 'pg';

/** The statements that a server in this process runs meanwhile, but for the lookup of a key, which is cached by time. */
export async function statementsDuring(act) {
  const spy = jest.spyOn(pg.Client.prototype, 'query');
  try {
    await act();
    return spy.mock.calls.map(([given]) => given).filter((given) => !(given.text ?? given).includes('api_key'));
  } finally {
    spy.mockRestore();
  }
}
