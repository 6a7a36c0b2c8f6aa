import { beforeEach } from '@jest/globals';
import { Api } from './api.js';
import { runSql } from './database.js';
import { OPERATOR_KEY } from './operator-key.js';

const { url, database, rebuildUrl, readModelTables } = JSON.parse(process.env.TEST_SHARED_SERVER);

const server = {
  url,
  readModelTables,
  operator: new Api(url, OPERATOR_KEY),
  sql: (text, values?) => runSql(database, text, values),
  async rebuild(tenant) {
    const response = await fetch(`${rebuildUrl}/${tenant}`, { method: 'POST' });
    if (!response.ok) throw new Error(await response.text());
  },
};

/** A new tenant for each test, on a server without a worker that other test files use too. */
export function useTenant(receive) {
  beforeEach(async () => {
    receive(await server.operator.newTenant(), server);
  });
}
