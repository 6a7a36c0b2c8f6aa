import { Tokenizer, TokenParser, TokenType } from '@streamparser/json';
import { describeError, parseExactJson } from '#common';
import { TABLE_LIMITS } from '../limits.js';
import { fileProblem } from '../table.js';
import type { Text } from './encoding.js';
import { longRow } from './grid.js';

export interface Item {
  row: number;
  value: unknown;
}

function notJson(row: number, error: unknown, hint = ''): Error {
  return fileProblem([{ row, column: null, message: `is not JSON${hint}: ${describeError(error).slice(0, 200)}` }]);
}

class ExactTokenizer extends Tokenizer {
  protected override parseNumber(source: string): number {
    // A LongNumber passes through the parser as a number would.
    return (parseExactJson(`[${source}]`) as [number])[0];
  }
}

const MAX_DEPTH = 1000;

export async function* arrayItems(text: Text): AsyncGenerator<Item[]> {
  const tokenizer = new ExactTokenizer();
  const parser = new TokenParser({ paths: ['$.*'], keepStack: false });
  const items: Item[] = [];
  let [count, pending, depth] = [0, 0, 0];
  tokenizer.onToken = (token) => {
    if (token.token === TokenType.LEFT_BRACE || token.token === TokenType.LEFT_BRACKET) depth++;
    if (token.token === TokenType.RIGHT_BRACE || token.token === TokenType.RIGHT_BRACKET) depth--;
    if (depth > MAX_DEPTH) throw new Error('it is nested too deeply');
    parser.write(token);
  };
  parser.onValue = ({ value }) => {
    items.push({ row: ++count, value });
    pending = 0;
  };
  for await (const chunk of text()) {
    pending += chunk.length;
    try {
      tokenizer.write(chunk);
    } catch (error) {
      throw notJson(count + 1, error);
    }
    if (pending > TABLE_LIMITS.rowLength) throw longRow(count + 1);
    yield items.splice(0);
  }
  if (!parser.isEnded) throw notJson(count + 1, 'the file ends before its array does');
}

export async function* lineItems(text: Text): AsyncGenerator<Item[]> {
  let [row, rest] = [0, ''];
  const itemsOf = (line: string): Item[] => {
    row++;
    if (line.trim() === '') return [];
    try {
      return [{ row, value: parseExactJson(line) }];
    } catch (error) {
      throw notJson(row, error, ' (the file must be an array of objects, or have one object on each line)');
    }
  };
  for await (const chunk of text()) {
    // A CR at the end may be half of a CRLF.
    const lines = (rest + chunk).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() ?? '';
    yield lines.flatMap(itemsOf);
    if (rest.length > TABLE_LIMITS.rowLength) throw longRow(row + 1);
  }
  yield itemsOf(rest);
}
