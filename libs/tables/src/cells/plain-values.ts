import { AnyJson, describeError, type Json, parseExactJson, validate } from '#common';
import { Unreadable } from '../table.js';
import { quoted } from './convention.js';

const TRUE = new Set('true t yes y on 1 wahr ja j vrai oui verdadero sí si sì vero waar verdadeiro sim ✓ ✔'.split(' '));
const FALSE = new Set('false f no n off 0 falsch nein faux non falso onwaar nee não nao'.split(' '));

export function toBoolean(text: string): boolean | Unreadable {
  const word = text.toLowerCase().replace(/^([01])[.,]0+$/, '$1');
  if (TRUE.has(word) || FALSE.has(word)) return TRUE.has(word);
  return new Unreadable(`${quoted(text)} is not true or false, yes or no, 1 or 0`);
}

export function toInteger(decimal: string): number | Unreadable {
  if (/\.\d*[1-9]/.test(decimal)) return new Unreadable(`${decimal} is not a whole number`);
  const value = Number(decimal);
  return Number.isSafeInteger(value) ? value : new Unreadable(`${decimal} is too large for an integer; use a decimal`);
}

export function checkedJson(value: unknown): Json | Unreadable {
  try {
    return validate(AnyJson, value);
  } catch (error) {
    return new Unreadable(describeError(error));
  }
}

export function toJson(text: string): Json | Unreadable {
  try {
    // The brackets let the exact parser see a number that stands alone.
    const values = parseExactJson(`[${text}]`) as unknown[];
    if (values.length === 1) return checkedJson(values[0]);
  } catch {
    // Refused below.
  }
  return new Unreadable(`${quoted(text)} is not JSON; put text in double quotes`);
}

export function listOf(value: Json | Unreadable): string[] | Unreadable {
  if (value instanceof Unreadable) return value;
  const isList = Array.isArray(value) && value.every((item) => typeof item === 'string' || typeof item === 'number');
  return isList ? value.map(String) : new Unreadable('is not a list of choices');
}

export function toList(text: string, choices: readonly string[] = []): string[] | Unreadable {
  if (/^\[\s*["\]]/.test(text)) return listOf(toJson(text));
  if (choices.includes(text)) return [text];
  const split = (separator: string | RegExp): string[] => text.split(separator).flatMap((item) => item.trim() || []);
  const known = [';', '|', '\n', ','].map(split).find((items) => items.every((item) => choices.includes(item)));
  return known ?? split(/[;|\n,]/);
}
