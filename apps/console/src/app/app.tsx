import { type ReactNode, useState } from 'react';
import { SignIn } from './sign-in.js';
import { SignedIn } from './signed-in.js';
import { storedKey, storeKey } from './stored-key.js';

export function App(): ReactNode {
  const [key, setKey] = useState(storedKey);
  const [notice, setNotice] = useState<string>();

  function changeKey(next: string | null, why?: string): void {
    storeKey(next);
    setKey(next);
    setNotice(why);
  }

  if (key === null) return <SignIn notice={notice} onSignIn={changeKey} />;
  return (
    <SignedIn
      apiKey={key}
      onSignOut={(why) => {
        changeKey(null, why);
      }}
    />
  );
}
