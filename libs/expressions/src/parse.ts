import { type ASTNode, Environment, ParseError } from '@marcbachmann/cel-js';
import { ExpressionError, refuse } from './expression-error.js';

const MAX_LENGTH = 4096;
const MAX_DEPTH = 32;
/** `a + b + c` leans left without being nested, so such a step counts for little. */
const CHAIN_STEP = 0.1;

// The parser counts steps of its own, so it only guards the stack. `checkDepth` keeps the stated limit.
const parser = new Environment({
  unlistedVariablesAreDyn: true,
  limits: { maxDepth: 4 * MAX_DEPTH, maxListElements: MAX_LENGTH, maxCallArguments: 100 },
});

const QUOTES = ['"""', "'''", '"', "'"];
const STRING = [
  ...QUOTES.map((quote) => String.raw`(?<!\w)[rR]${quote}.*?${quote}`),
  ...QUOTES.map((quote) => String.raw`${quote}(?:\\.|[^\\])*?${quote}`),
  String.raw`//[^\n]*`,
].join('|');
const RESERVED =
  'as|break|const|continue|else|for|function|if|import|let|loop|package|namespace|return|var|void|while|prototype';
const STRING_OR_RESERVED = new RegExp(String.raw`${STRING}|(?<![\w.])(${RESERVED})\b`, 'gs');

/** CEL reserves words that are good field names, such as `package`. The compiler reads names from the source. */
function maskReservedWords(source: string): string {
  return source.replace(STRING_OR_RESERVED, (match, word?: string) => (word ? word.toUpperCase() : match));
}

function isNode(value: unknown): value is ASTNode {
  return typeof value === 'object' && value !== null && 'op' in value;
}

function tooDeep(offset: number, source: string): ExpressionError {
  return new ExpressionError(`is nested deeper than ${MAX_DEPTH} levels, or chains too many operators`).at(
    offset,
    source,
  );
}

function checkDepth(node: ASTNode, depth: number, source: string): void {
  if (depth > MAX_DEPTH + 1) throw tooDeep(node.start, source);
  const isChain = /^([-+*/%]|&&|\|\|)$/.test(node.op);
  [node.args]
    .flat(3)
    .filter(isNode)
    .forEach((child, index) => {
      checkDepth(child, depth + (isChain && index === 0 ? CHAIN_STEP : 1), source);
    });
}

/** Walks the brackets outside strings, and tells each other character with its depth. */
export function* outsideStrings(source: string): Generator<{ character: string; offset: number; depth: number }> {
  let depth = 0;
  for (const { 0: character, index: offset } of source.matchAll(new RegExp(`${STRING}|.`, 'gs'))) {
    if (character === '(' || character === '[') depth++;
    if (character === ')' || character === ']') depth--;
    yield { character, offset, depth };
  }
}

export function parse(source: string): ASTNode {
  if (source.length > MAX_LENGTH) refuse(`is longer than ${MAX_LENGTH} characters`);
  for (const { offset, depth } of outsideStrings(source)) if (depth > MAX_DEPTH) throw tooDeep(offset, source);
  try {
    const { ast } = parser.parse(maskReservedWords(source));
    checkDepth(ast, 1, source);
    return ast;
  } catch (error) {
    if (error instanceof RangeError) throw tooDeep(0, source);
    if (!(error instanceof ParseError)) throw error;
    if (error.code === 'limit_exceeded') throw new ExpressionError(`is too large: ${error.summary}`).at(0, source);
    throw new ExpressionError(`cannot be read: ${error.summary}`).at(error.range?.start ?? 0, source);
  }
}
