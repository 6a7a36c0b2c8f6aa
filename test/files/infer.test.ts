import { expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { ModelFile } from '#model-file';
import { BUILT_IN_TYPES, inferModel } from '#tables';
import { newFolder } from '../support/helpers.js';
import { finish, relata } from '../support/processes.js';
import { useTenant } from '../support/shared.js';
import { saved } from './saved-files.js';

let api;
useTenant((tenant) => (api = tenant));

/** The proposal, which the server must accept. */
async function infer(files, options?) {
  const folder = newFolder();
  const paths = Object.entries(files).map(([name, content]) => saved(content, name, folder));
  const yaml = (await inferModel(paths, options)).replaceAll(`${folder}/`, '');
  const model = parse(yaml);
  await api.send('ApplyModel', { model, dryRun: true });
  return { yaml, types: model.types, imports: yaml.match(/(?<=relata import ).*/g) };
}

const kindsOf = ({ fields }) => Object.fromEntries(Object.entries(fields).map(([name, { kind }]) => [name, kind]));

test('kinds follow from every cell, and labels stay text', async () => {
  const { types, imports } = await infer({
    'sales.csv': [
      'Sales 2026',
      'ID;Größe;Price;Paid;Sold on;Seen;Branch;Zip;Extra;Mixed;In;2nd',
      '1;3;1.234,50;yes;03.04.2026;2026-04-03 10:00;007;50667;"{""a"":1}";1;;x',
      '2;NULL;7;no;25.04.2026;2026-04-04;12;10115;NULL;a;;y',
    ].join('\n'),
  });
  expect(kindsOf(types.sale)).toEqual({
    ...{ grosse: 'integer', price: 'decimal', paid: 'boolean', soldOn: 'date', seen: 'datetime', branch: 'text' },
    ...{ zip: 'text', extra: 'json', mixed: 'text', inValue: 'text', column2Nd: 'text' },
  });
  expect(imports).toEqual([
    "sale sales.csv --id ID --map 'Größe:grosse' --map In:inValue --map 2nd:column2Nd --null NULL --param headerRow=2",
  ]);
});

test('an ambiguous column stays text until an option settles it', async () => {
  const files = { 'days.csv': 'id,day\n1,03/04/2026\n' };
  const open = await infer(files);
  expect([open.types.day.fields.day.kind, open.yaml]).toEqual(['text', expect.stringContaining('dateOrder=dmy')]);
  const settled = await infer(files, { dateOrder: 'mdy' });
  expect([settled.types.day.fields.day.kind, settled.imports]).toEqual([
    'date',
    ['day days.csv --id id --date-order mdy'],
  ]);
});

test('refs and relations follow from names and values, and targets are imported first', async () => {
  const { types, imports } = await infer({
    'order_items.csv': 'orderID,productID,quantity\n10,1,2\n10,2,1\n11,1,1\n',
    'orders.csv': 'orderID,buyer,boxes\n10,ada,1\n11,bo,2\n12,cy,1\n',
    'people.jsonl': '{"id":"ada"}\n{"id":"bo","manager":"ada"}\n{"id":"cy","manager":"ada"}',
    'products.csv': 'productID,name\n1,Tea\n2,Jam\n',
  });
  expect(types.orderRecord).toEqual({
    fields: { buyer: { kind: 'ref', to: 'person', reverse: 'orderRecords' }, boxes: { kind: 'integer' } },
    relations: {
      products: { kind: 'many', to: 'product', reverse: 'orders', fields: { quantity: { kind: 'integer' } } },
    },
  });
  expect(types.person.fields.manager).toMatchObject({ kind: 'ref', to: 'person' });
  expect(imports).toEqual([
    'person people.jsonl --id id',
    'orderRecord orders.csv --id orderID',
    'product products.csv --id productID',
    'orderRecord order_items.csv --relation products --param from=orderID --param to=productID',
  ]);
});

test('a circle of files, or a missing target, makes a ref loose', async () => {
  const { types } = await infer({
    'teams.csv': 'id,player_id\nt,a\n',
    'players.csv': 'id,team_id,club_id\na,t,1\nb,t,1\nc,t,1\nd,t,1\ne,t,9\n',
    'clubs.csv': 'id\n1\n',
  });
  const { team, club } = types.player.fields;
  expect([team.loose, club.loose, types.team.fields.player.loose]).toEqual([true, true, undefined]);
});

test('no built-in name, odd header or repeated id gives a model that is refused', async () => {
  const { types: builtIn } = await api.read('/v1/catalog');
  expect(BUILT_IN_TYPES).toEqual(expect.arrayContaining(Object.values(builtIn).map(({ name }) => name)));
  const content = 'id,votes,comments,名前,"a\nb",a_b,_ref,constructor\n1,1,x,x,x,x,x,x\n1,2,y,y,y,y,y,y\n';
  const files = Object.fromEntries([...BUILT_IN_TYPES, '2026', 'null'].map((name) => [`${name}.csv`, content]));
  const { types, imports } = await infer(files);
  expect(Object.keys(types)).toHaveLength(BUILT_IN_TYPES.length + 2);
  expect(imports[0]).toContain(
    "--map id:idValue --map '名前:column' --map $'a\\012b:aB' --map a_b:aBValue --ignore _ref",
  );
});

test('a bad file is named with its row', async () => {
  await expect(inferModel([saved('a,b\n1,2\n1\n', 'bad.csv')])).rejects.toThrow('bad.csv: row 3, column b');
});

test('the command prints the model', async () => {
  const { code, stdout } = await finish(relata(['model', 'infer', saved('id,n\n1,-\n2,3\n', 'a.csv'), '--null', '-']));
  expect([code, parse(stdout)]).toEqual([0, { types: { a: { fields: { n: { kind: 'integer' } } } } }]);
});

test.each([
  'types:\n  note:\n    description: |\n      Köln\n      Bonn\n',
  '{"types":\n{"note": {"description": "Köln\\nBonn\\n"}}}\n',
])('model file %# reads the same with a byte-order mark, UTF-16 or CRLF', (clean) => {
  const texts = [clean, clean.replaceAll('\n', '\r\n')].flatMap((text) => [text, `\ufeff${text}`]);
  const files = texts.flatMap((text) => [
    Buffer.from(text),
    Buffer.from(text, 'utf16le'),
    Buffer.from(text, 'utf16le').swap16(),
  ]);
  for (const bytes of files) {
    expect(new ModelFile('m', bytes).model).toEqual({ types: { note: { description: 'Köln\nBonn\n' } } });
  }
});
