import { useHistoryState } from 'wouter/use-browser-location';
import { type AddressQuery, useAddressQuery } from '../shared/addresses.js';

export const PAGE_SIZES = [25, 50, 100, 250];
const DEFAULT_PAGE_SIZE = 50;

/** Which records are meant, as the API takes it. */
export interface Selection {
  search?: string;
  filter: string[];
  deleted?: 'include' | 'only';
  view?: 'published';
}

export interface View {
  selection: Selection;
  sort?: string;
  columns?: string[];
  limit: number;
  cursor?: string;
}

export interface ViewControls extends View {
  /** Goes back to the first page. */
  change: (changes: AddressQuery, options?: { replace?: boolean }) => void;
  showColumns: (names: string[] | null) => void;
  /** Unknown for an address from elsewhere. */
  pageNumber?: number;
  toPageAfter: (cursor: string) => void;
  toPreviousPage?: () => void;
}

function viewOf(query: URLSearchParams): View {
  const text = (name: string): string | undefined => query.getAll(name).find(Boolean);
  return {
    selection: {
      search: text('search'),
      filter: query.getAll('filter').filter(Boolean),
      deleted: (['include', 'only'] as const).find((one) => one === text('deleted')),
      view: text('view') === 'published' ? 'published' : undefined,
    },
    sort: text('sort'),
    columns: text('columns')?.split(','),
    limit: PAGE_SIZES.find((size) => String(size) === text('limit')) ?? DEFAULT_PAGE_SIZE,
    cursor: text('cursor'),
  };
}

/** The state of a list, which lives in the address. */
export function useView(): ViewControls {
  const [query, changeQuery] = useAddressQuery();
  const view = viewOf(query);
  // Cursors only lead forwards, so the history entry keeps those of the pages before. The first page's is ''.
  const state = useHistoryState<{ earlier?: string[] } | null>();
  const earlier = view.cursor === undefined ? [] : (state?.earlier ?? []);
  const turnTo = (cursor: string | undefined, before: string[]): void => {
    changeQuery({ cursor }, { state: { earlier: before } });
    window.scrollTo(0, 0);
  };
  return {
    ...view,
    change: (changes, options) => changeQuery({ ...changes, cursor: null }, options),
    showColumns: (names) =>
      changeQuery({ columns: names?.length === 0 ? '-' : names?.join(',') }, { replace: true, state }),
    pageNumber: view.cursor === undefined || earlier[0] === '' ? earlier.length + 1 : undefined,
    toPageAfter: (cursor) => turnTo(cursor, [...earlier, view.cursor ?? '']),
    toPreviousPage: earlier.length > 0 ? () => turnTo(earlier.at(-1), earlier.slice(0, -1)) : undefined,
  };
}
