import { useEffect } from 'react';

const QUESTION = 'Leave this page? Your changes are not saved.';

/** The address of the screen that has unsaved changes, if one has. */
let guarded: URL | undefined;

/** The address has changed by now, but the router has yet to hear of it. */
function onMove(event: Event): void {
  if (!guarded || location.pathname === guarded.pathname || confirm(QUESTION)) return;
  event.stopImmediatePropagation();
  history[event.type === 'popstate' ? 'pushState' : 'replaceState'](null, '', guarded);
}

/** Call it before the first render: a window's listeners run in order, and the router's must come later. */
export function watchLeaving(): void {
  for (const name of ['popstate', 'pushState']) addEventListener(name, onMove);
}

/** For the move that follows a save. */
export function allowLeaving(): void {
  guarded = undefined;
}

/** Asks before unsaved changes are left behind. */
export function useLeaveWarning(hasChanges: boolean): void {
  useEffect(() => {
    if (!hasChanges) return undefined;
    guarded = new URL(location.href);
    const onUnload = (event: Event): void => event.preventDefault();
    addEventListener('beforeunload', onUnload);
    return () => {
      allowLeaving();
      removeEventListener('beforeunload', onUnload);
    };
  }, [hasChanges]);
}
