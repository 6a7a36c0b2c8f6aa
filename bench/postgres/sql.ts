import pg from 'pg';

/** Runs one statement on a connection of its own, so that none stays open during the rounds. */
export async function runSql<Row extends pg.QueryResultRow>(url: string, sql: string): Promise<Row[]> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 10_000 });
  await client.connect();
  try {
    return (await client.query<Row>(sql)).rows;
  } finally {
    await client.end();
  }
}

export async function readSetting(url: string, name: string): Promise<string> {
  const [row] = await runSql<{ value: string }>(url, `select current_setting(${pg.escapeLiteral(name)}) as value`);
  if (!row) throw new Error(`PostgreSQL did not report ${name}.`);
  return row.value;
}
