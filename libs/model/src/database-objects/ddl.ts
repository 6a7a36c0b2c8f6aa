import { hash } from 'node:crypto';
import pg from 'pg';
import { compile, type Sql } from '#database';

export const shortHash = (text: string): string => hash('sha256', text).slice(0, 24);

/** DDL takes no parameters, so the driver quotes them into it. Nothing else in compiled SQL holds a dollar sign. */
export function ddlText(statement: Sql): string {
  const { text, values } = compile(statement);
  return text.replace(/\$(\d+)/g, (_, number: string) => {
    const value = values[Number(number) - 1] as string | boolean | null;
    return value === null ? 'null' : pg.escapeLiteral(String(value));
  });
}
