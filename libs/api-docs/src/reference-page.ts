import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';

export const CONTENT_SECURITY_POLICY =
  "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

export const REFERENCE_PAGE = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Relata API</title>
    <link rel="icon" href="data:,">
    <link rel="stylesheet" href="/docs/swagger-ui.css">
  </head>
  <body>
    <div id="reference"></div>
    <script src="/docs/swagger-ui-bundle.js"></script>
    <script src="/docs/start.js"></script>
  </body>
</html>`;

const START = "SwaggerUIBundle({ url: '/openapi.json', dom_id: '#reference', validatorUrl: null, deepLinking: true });";

export interface Asset {
  type: string;
  read: () => Promise<string>;
}

const fromSwaggerUi = (name: string, type: string): [string, Asset] => [
  name,
  { type, read: () => readFile(createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`), 'utf8') },
];

export const ASSETS = new Map<string, Asset>([
  fromSwaggerUi('swagger-ui.css', 'text/css'),
  fromSwaggerUi('swagger-ui-bundle.js', 'text/javascript'),
  ['start.js', { type: 'text/javascript', read: () => Promise.resolve(START) }],
]);
