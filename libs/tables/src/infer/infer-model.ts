import { Document, YAMLMap } from 'yaml';
import { describeError } from '#common';
import { findKey, findPair, findReferences, type Key } from './keys.js';
import { type FileProfile, type InferOptions, profileFile } from './profile.js';
import { type Findings, type Proposal, propose, type ProposedField } from './proposal.js';

function shellWord(word: string): string {
  if (/^[\w./:=,@+-]+$/.test(word)) return word;
  if (!/[\p{Cc}\u2028\u2029]/u.test(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  // A line break would end the comment that holds the command.
  const octal = (sign: string): string =>
    [...Buffer.from(sign)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return `$'${word.replace(/[\p{Cc}\u2028\u2029'\\]/gu, octal)}'`;
}

function toYaml({ types, imports }: Proposal): string {
  const document = new Document({ types: new YAMLMap() });
  const setFields = (path: string[], fields: Map<string, ProposedField>): void => {
    if (fields.size > 0) document.setIn([...path, 'fields'], new YAMLMap());
    for (const [name, { spec, note }] of fields) {
      const node = document.createNode(spec, { flow: true });
      if (note) node.comment = ` ${note}`;
      document.setIn([...path, 'fields', name], node);
    }
  };
  for (const { name, note, fields, relations } of types) {
    const node = new YAMLMap();
    if (note) node.commentBefore = ` ${note}`;
    document.setIn(['types', name], node);
    setFields(['types', name], fields);
    if (relations.size > 0) node.set('relations', new YAMLMap());
    for (const [relation, { to, reverse, fields: ofLink }] of relations) {
      const path = ['types', name, 'relations', relation];
      document.setIn(path, document.createNode({ kind: 'many', to, reverse }, { flow: ofLink.size === 0 }));
      setFields(path, ofLink);
    }
  }
  const commands = imports.map((words) => `   relata import ${words.map(shellWord).join(' ')}`);
  document.commentBefore = [' Apply this with `relata model apply FILE`, then import in this order:', ...commands].join(
    '\n',
  );
  return document.toString({ lineWidth: 0 });
}

/** Proposes a model in YAML, with the commands that import the files under it. It keeps the files' ids in memory. */
export async function inferModel(paths: string[], options: InferOptions = {}): Promise<string> {
  const files: FileProfile[] = [];
  for (const path of new Set(paths)) {
    try {
      files.push(await profileFile(path, options));
    } catch (cause) {
      throw new Error(`${path}: ${describeError(cause)}`, { cause });
    }
  }
  const keys: Key[] = [];
  for (const file of files) {
    const key = await findKey(file, files);
    if (key) keys.push(key);
  }
  const findings: Findings[] = [];
  for (const file of files) {
    const key = keys.find((one) => one.file === file);
    const references = await findReferences(file, keys);
    findings.push({ file, key, references, pair: key ? undefined : await findPair(file, references) });
  }
  return toYaml(propose(findings));
}
