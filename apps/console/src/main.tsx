import '@mantine/core/styles.css';
import './app/console.css';
import { MantineProvider } from '@mantine/core';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { App } from './app/app.js';
import { readableColors, theme } from './app/theme.js';
import { watchLeaving } from './shared/leave-warning.js';
import { STYLE_NONCE } from './shared/nonce.js';

// Mantine's scroll lock looks for the nonce under this name.
Object.assign(window, { __webpack_nonce__: STYLE_NONCE });

watchLeaving();
createRoot(document.getElementById('console') as HTMLElement).render(
  <StrictMode>
    <MantineProvider
      theme={theme}
      cssVariablesResolver={readableColors}
      defaultColorScheme="auto"
      getStyleNonce={() => STYLE_NONCE}
    >
      <App />
    </MantineProvider>
  </StrictMode>,
);
