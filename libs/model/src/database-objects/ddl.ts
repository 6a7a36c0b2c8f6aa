import { hash } from 'node:crypto';
import { compile, type Sql } from '#database';

export const shortHash = (text: string): string => hash('sha256', text).slice(0, 24);

/** DDL takes no parameters, so nothing but checked names may be in it. */
export function ddlText(statement: Sql): string {
  const { text, values } = compile(statement);
  if (values.length > 0) throw new Error(`DDL cannot hold values: ${text}`);
  return text;
}
