import type { ReactNode } from 'react';
import { RefLink } from '../shared/ref-link.js';

/** Generated ids are long, and a row has two of them. */
export function ShortRef({ to }: { to: string }): ReactNode {
  return (
    <span className="one-line" title={to} style={{ maxWidth: 'min(14rem, 15vw)' }}>
      <RefLink to={to} />
    </span>
  );
}
