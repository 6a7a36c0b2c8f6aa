import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { createContext, use } from 'react';
import type { Catalog as CatalogDocument } from 'relata/client';
import { useClient } from './client.js';

export type FieldKind =
  'text' | 'integer' | 'decimal' | 'boolean' | 'date' | 'datetime' | 'json' | 'choice' | 'sequence' | 'ref';

export interface FieldInfo {
  name: string;
  kind: FieldKind;
  required: boolean;
  /** By the model, and not in code. */
  declared: boolean;
  description?: string;
  default?: unknown;
  compute?: string;
  index?: boolean;
  personal?: boolean;
  aliases?: string[];
  maxLength?: number;
  min?: string | number;
  max?: string | number;
  scale?: number;
  options?: string[] | Record<string, string[]>;
  multiple?: boolean;
  by?: string;
  per?: string;
  /** Absent for a ref to any type. */
  to?: string[];
  reverse?: string;
  where?: string;
  onDelete?: 'restrict' | 'cascade' | 'clear' | 'keep';
  pinned?: boolean;
  loose?: boolean;
}

/** A link's field is as the model declares it. */
export type LinkFieldSpec = Omit<FieldInfo, 'name' | 'required' | 'declared' | 'to'> & {
  required?: boolean;
  to?: string | string[];
};

export interface RelationInfo {
  /** Null for a reverse side that has no name. */
  name: string | null;
  direction: 'forward' | 'reverse';
  kind: 'ref' | 'many' | 'ordered' | 'pair' | 'group' | 'period' | 'match';
  /** Null for any type. */
  to: string[] | null;
  /** The ref field or the declared relation behind it. */
  field: string;
  description?: string;
  reverse?: string;
  where?: string;
  min?: number;
  max?: number;
  symmetric?: boolean;
  fields?: Record<string, LinkFieldSpec> | null;
}

export interface TypeInfo extends Omit<CatalogDocument['types'][number], 'fields' | 'relations'> {
  fields: FieldInfo[];
  relations: RelationInfo[];
}

export interface Catalog {
  types: TypeInfo[];
}

export const CatalogContext = createContext<Catalog>({ types: [] });

export function useCatalogQuery(): UseQueryResult<Catalog> {
  const client = useClient();
  return useQuery({
    queryKey: ['catalog'],
    queryFn: async ({ signal }) => (await client.catalog({ signal })) as Catalog,
    refetchOnWindowFocus: true,
  });
}

/** It is loaded before any screen shows. */
export const useCatalog = (): Catalog => use(CatalogContext);

export const findType = ({ types }: Catalog, name: string): TypeInfo | undefined =>
  types.find((type) => type.name === name);

/** The type itself and all that extend it, at any depth. */
export function familyOf(catalog: Catalog, type: TypeInfo): TypeInfo[] {
  return [type, ...catalog.types.filter((one) => one.extends === type.name).flatMap((one) => familyOf(catalog, one))];
}

export const declaredTypes = ({ types }: Catalog): TypeInfo[] =>
  types.filter(({ origin }) => origin === 'declared').toSorted((a, b) => a.name.localeCompare(b.name));
