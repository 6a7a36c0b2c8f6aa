import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { DynamicModule, Type } from '@nestjs/common';
import { describeError } from '#common';

export type NestModule = Type | DynamicModule;

const MODULE_METADATA = ['providers', 'imports', 'controllers'];

function isModule(value: unknown): value is NestModule {
  if (typeof value === 'function') return MODULE_METADATA.some((key) => Reflect.hasMetadata(key, value));
  return typeof (value as Partial<DynamicModule> | null | undefined)?.module === 'function';
}

function relataSeenFrom(file: string): string | undefined {
  try {
    return createRequire(file).resolve('relata/package.json');
  } catch {
    return undefined;
  }
}

async function modulesIn(file: string): Promise<NestModule[]> {
  // What a module declares through another copy would be passed over without a word.
  const theirs = relataSeenFrom(file);
  if (theirs && theirs !== relataSeenFrom(import.meta.url)) {
    throw new Error(`it uses another installation of Relata (${theirs}). Run that one, as with npx relata.`);
  }
  const modules = Object.values((await import(pathToFileURL(file).href)) as object).filter(isModule);
  if (modules.length === 0) throw new Error('it exports no class with @Module.');
  return modules;
}

/** Imports files, and answers the Nest modules that they export. */
export async function loadModules(files: string[]): Promise<NestModule[]> {
  const modules: NestModule[] = [];
  for (const file of files) {
    try {
      if (/\.[cm]?ts$/.test(file)) throw new Error('Node cannot run decorators. Name the file that tsc makes of it.');
      modules.push(...(await modulesIn(file)));
    } catch (cause) {
      throw new Error(`RELATA_MODULES: cannot use ${file}: ${describeError(cause)}`, { cause });
    }
  }
  return [...new Set(modules)];
}
