const NAME = 'relata-key';

/** The key lasts as long as the tab. A browser that refuses storage still works, until a reload. */
export function storedKey(): string | null {
  try {
    return sessionStorage.getItem(NAME);
  } catch {
    return null;
  }
}

export function storeKey(key: string | null): void {
  try {
    if (key === null) sessionStorage.removeItem(NAME);
    else sessionStorage.setItem(NAME, key);
  } catch {
    // The key is still in memory.
  }
}
