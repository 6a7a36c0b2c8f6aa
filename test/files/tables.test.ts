import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { headerKey, openTable, readColumn, TABLE_LIMITS, Unreadable, writeTable } from '#tables';
import { times } from '../support/helpers.js';
import { saved, workbookOf, zipOf } from './saved-files.js';

async function rowsOf(table) {
  return (await Array.fromAsync(table.rows())).flat();
}

function convert(cells, kind, options = {}, source = { format: 'csv', delimiter: ';' }) {
  const reader = readColumn(source, kind, options);
  cells.forEach((cell, at) => reader.observe(cell, at + 2));
  return reader.settle() ?? cells.map((cell) => reader.convert(cell));
}

/** The values of each row, with the columns read as the given kinds, or else as text. */
async function read(content, kinds = [], options = {}) {
  const table = await openTable(saved(await content), options);
  const rows = await rowsOf(table);
  expect(rows.flatMap(({ fault }) => fault ?? [])).toEqual([]);
  const cellsAt = (at) => rows.map(({ cells }) => cells[at]);
  const columns = table.columns.map((_, at) => convert(cellsAt(at), kinds[at] ?? 'text', options, table));
  return rows.map((_, n) => columns.map((values) => values[n]));
}

async function faultsIn(content, options?) {
  try {
    const rows = await rowsOf(await openTable(saved(await content), options));
    return rows.flatMap(({ fault }) => (fault ? [[fault.row, fault.column]] : []));
  } catch (error) {
    expect(error.name).toBe('Problem');
    return error.extras.errors?.[0].row ? error.extras.errors.map(({ row, column }) => [row, column]) : error;
  }
}

const says = (words) => expect.objectContaining({ message: expect.stringContaining(words) });
const knowing = (...names) => ({ isKnownHeader: (header) => names.includes(headerKey(header)) });

describe('CSV', () => {
  const CLEAN = 'id,city\n01,Köln €\n02,"a, ""b"""\n';

  test.each([
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['UTF-16 big-endian without a mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
    ['mixed line endings', 'id,city\r01,Köln €\r\n02,"a, ""b"""'],
    ['semicolons', 'id;city\n01;Köln €\n02;a, "b"\n'],
    ['tabs', 'id\tcity\t\n01\tKöln €\t\n02\t"a, ""b"""\t\n'],
    ['a sep line', 'sep=~\nid~city\n01~Köln €\n02~"a, ""b"""\n'],
    ['titles and empty rows and columns', 'Sales; 2026\n,,,\n,id,city,\n\n,01,Köln €,\n,,,\n,02,"a, ""b""",\n\x1a'],
    ['padding', 'id , city\n="01" , Köln € \n 02, "a, ""b""" \n'],
  ])('%s reads like a clean file', async (_, content) => {
    const expected = [
      ['01', 'Köln €'],
      ['02', 'a, "b"'],
    ];
    expect(await read(content)).toEqual(expected);
    expect(await read(content, [], knowing('id', 'city'))).toEqual(expected);
  });

  test('known headers, or headerRow, get past a title as wide as the table', async () => {
    const content = 'Made by,Ada\nid,city\n1,Bonn\n';
    expect(await read(content, [], knowing('id', 'city'))).toEqual([['1', 'Bonn']]);
    expect(await read(content, [], { headerRow: 2 })).toEqual([['1', 'Bonn']]);
  });

  test('years may be headers below a title', async () => {
    expect(await read('Sales\ncity,2025,2026\nBonn,1,2\n')).toEqual([['Bonn', '1', '2']]);
  });

  test('a single column keeps its commas', async () => {
    expect(await read('price\n1,5\n2,25\n', ['decimal'])).toEqual([['1.5'], ['2.25']]);
    expect(await read('name\nDoe, Jo\nRoe, Al\n', [], knowing('name'))).toEqual([['Doe, Jo'], ['Roe, Al']]);
  });

  test('rows have the numbers that a spreadsheet shows, on each reading', async () => {
    const table = await openTable(saved('sep=,\nTitle\n\na,b\n1,"x\r\ny"\n\n,\n2,5" nail\n3,z'));
    expect((await rowsOf(table)).map(({ row }) => row)).toEqual([4, 7, 8]);
    expect((await rowsOf(table)).map(({ cells }) => cells[1])).toEqual(['x\r\ny', '5" nail', 'z']);
  });

  test('the last line of a long file decides its encoding', async () => {
    const rows = await read(Buffer.from(`a,b\n${`1,${'x'.repeat(500)}\n`.repeat(200)}2,é`, 'latin1'));
    expect(rows.at(-1)).toEqual(['2', 'é']);
  });

  test('another code page, or a mixture, asks for the encoding', async () => {
    const russian = Buffer.from('a\n\xcc\xee\xf1\xea\xe2\xe0', 'latin1');
    expect(await faultsIn(russian)).toEqual(says('encoding='));
    expect(await read(russian, [], { encoding: 'windows-1251' })).toEqual([['Москва']]);
    expect(await faultsIn(Buffer.from('a\nK\xc3\xb6ln\nK\xf6ln', 'latin1'))).toEqual(says('partly UTF-8'));
  });

  test("only the writer's apostrophes go, and null text is empty", async () => {
    const rows = await read(`a,b\n'tis,'=1\n'007,''-\nNULL,""\n`, [], { nullText: 'NULL' });
    expect(rows.flat()).toEqual(["'tis", '=1', "'007", "'-", null, null]);
  });

  test.each([
    ['a short row', 'a,b,c\n1,2,3\n1,2\n1,2,3', 3, 'c'],
    ['a long row', 'a,b\n1,2\n1,2,3\n1,2', 3, 'C'],
    ['only long rows', 'a,b\n1,2,3\n', 2, 'C'],
    ['data in an unnamed column', 'a,,c\n1,,3\n1,2,3', 3, 'B'],
    ['a header twice', 'a,b,a\n1,2,3', 1, 'a'],
    ['a second header row', 'a,b\n1,2\na,b\n', 3, null],
    ['an open quote', 'a,b\n1,2\n\n1,"x\n3,4\n', 4, 'b'],
    ['an open quote before another', 'a,b\n1,"x\n2,"y"\n', 2, 'b'],
    ['an open quote after a bare one', 'a,b\n0,5" nail\n1,"x\n2,"y"\n', 3, 'b'],
    ['a row of totals', 'a,b,c\n1,x,2\nTotal,,2\n\n', 3, null],
    ['NUL', 'a,b\n1,x\0y\n', 2, 'b'],
    ['nothing', '\n\n', 1, null],
    ['a long cell', `a,b\n1,${'x'.repeat(TABLE_LIMITS.cellLength + 1)}`, 2, 'b', { delimiter: ',' }],
    ['too many columns', times(TABLE_LIMITS.columns + 1, (n) => `c${n}`).join(), 1, null],
  ])('%s is refused at its place', async (...[, content, row, column, options]) => {
    expect(await faultsIn(content, options)).toEqual([[row, column]]);
  });

  test.each([
    ['xls', Buffer.from('d0cf11e0a1b11ae1', 'hex')],
    ['binary', Buffer.from('7f454c4602010100', 'hex')],
    ['HTML', '<html><table>'],
    ['zip', zipOf({ 'a.csv': 'a' })],
  ])('%s is no table', async (_, content) => {
    expect((await faultsIn(content)).code).toBe('unsupported-media-type');
  });
});

describe('JSON', () => {
  const ITEMS = ['{"n":12345678901234567890.123,"t":null}', '{"n":1e-7}', '{"t":"\'=","j":{"__proto__":[1]}}'];

  test.each([`[${ITEMS.join(',\n')}]`, `\ufeff${ITEMS.join('\r\n\r\n')}\r`])(
    'is exact, and a missing key is not null',
    async (text) => {
      const rows = await read(text, ['decimal', 'text', 'json']);
      expect(rows.map(([n, t]) => [n, t])).toStrictEqual([
        ['12345678901234567890.123', null],
        ['0.0000001', undefined],
        [undefined, "'="],
      ]);
      expect(JSON.stringify(rows[2][2])).toBe('{"__proto__":[1]}');
    },
  );

  test.each([
    ['{"a":1}\n\n{"a":\n', 3, null],
    ['{"a":1}\n7', 2, null],
    ['[{"a":1},{"a":2}', 3, null],
    ['[{"a":1},{"a":x}]', 2, null],
    ['[{"a":1}] [{"a":1}]', 2, null],
    ['[{"a":"\\u0000"}]', 1, 'a'],
    ['['.repeat(2000), 1, null],
    [`{"a":"${'x'.repeat(TABLE_LIMITS.rowLength)}`, 1, null],
  ])('bad file %# is refused at its place', async (text, row, column) => {
    expect(await faultsIn(text)).toEqual([[row, column]]);
  });
});

describe('xlsx', () => {
  const inline = (text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`;
  const column = (...cells) => [inline('a'), ...cells].map((cell) => `<row>${cell}</row>`).join('');
  const valuesOf = async (kind, cells, options) =>
    (await read(workbookOf([['S', column(...cells)]], options), [kind])).flat();
  const number = (value, style = 0) => `<c s="${style}"><v>${value}</v></c>`;

  test('the first visible sheet with data is read, or the named one', async () => {
    const sheets = [
      ['Hidden', column(inline('h')), 'hidden'],
      ['Empty', '<row><c s="0"/></row>'],
      ['Data', `<row r="3">${inline('a')}${inline('b')}</row><row r="9"><c r="B9"><v>1</v></c></row>`],
    ];
    const content = await workbookOf(sheets);
    expect(await rowsOf(await openTable(saved(content)))).toEqual([
      { row: 9, cells: [null, { type: 'number', text: '1' }] },
    ]);
    expect(await read(content, [], knowing('a', 'b'))).toEqual([[null, '1']]);
    expect(await read(content, [], { sheet: 'hidden' })).toEqual([['h']]);
    expect(await faultsIn(content, { sheet: 'x' })).toEqual(says('Hidden, Empty, Data'));
  });

  test('a sheet that names no field is passed over', async () => {
    const content = workbookOf([
      ['Cover', `<row>${inline('Sales')}</row>`],
      ['Data', column(inline('x'))],
    ]);
    expect(await read(content, [], knowing('a'))).toEqual([['x']]);
  });

  test('text is what the sheet shows', async () => {
    const strings = ['<r><t xml:space="preserve">a </t></r><r><t>&amp;_x000D_b</t></r><rPh><t>no</t></rPh>'];
    const cells = ['<c t="s"><v>0</v></c>', '<c t="str"><f>X</f><v>y</v></c>', number(501, 1), number(1310100, 2)];
    const faulty = ['<c t="e"><v>#DIV/0!</v></c>', '<c><f>X</f></c>', number('1.23456789012346E+17')];
    expect(await valuesOf('text', [...cells, ...faulty], { strings, formats: ['00000', '00000\\-000'] })).toEqual([
      ...['a &\rb', 'y', '00501', '01310-100'],
      ...['#DIV/0!', 'without a result', '15 digits'].map(says),
    ]);
  });

  test('numbers lose the noise of doubles, and nothing to their format', async () => {
    const cells = [number('0.30000000000000004'), number('1.234', 1), number('12.5', 1), number('1.2E-1', 2)];
    expect(await valuesOf('decimal', cells, { formats: ['0.00 "days"', '0%'] })).toEqual([
      '0.3',
      '1.234',
      '12.50',
      '0.12',
    ]);
  });

  test('dates count from 1900 or 1904', async () => {
    const formats = [14, '[$-409]d/m/yy\\ h:mm;@'];
    expect(
      await valuesOf(
        'date',
        [46115, 59, 61, 60].map((n) => number(n, 1)),
        { formats },
      ),
    ).toEqual([...['2026-04-03', '1900-02-28', '1900-03-01'], says('no day')]);
    expect(
      await valuesOf('datetime', [number('44653.43749999999', 2)], { formats, properties: 'date1904="1"' }),
    ).toEqual(['2026-04-03T10:30:00.000Z']);
  });

  test('one long text in many cells counts against the unpacked size', async () => {
    const cells = times(1100, () => '<c t="s"><v>0</v></c>');
    const strings = [`<t>${'x'.repeat(TABLE_LIMITS.cellLength)}</t>`];
    expect(await faultsIn(workbookOf([['S', column(...cells)]], { strings }))).toEqual(says('shows more than'));
  });

  test('a damaged or swollen workbook is refused', async () => {
    const content = await workbookOf([['S', column(inline('x'))]]);
    const claiming = (part, size) => {
      const copy = Buffer.from(content);
      copy.writeUInt32LE(size, copy.lastIndexOf(part) - 22);
      return copy;
    };
    expect((await faultsIn(claiming('xl/s0.xml', TABLE_LIMITS.xlsxUnpackedBytes))).code).toBe('too-large');
    expect((await faultsIn(claiming('xl/strings.xml', TABLE_LIMITS.xlsxSharedStringBytes + 1))).code).toBe('too-large');
    for (const broken of [claiming('xl/s0.xml', 10), content.subarray(0, 300), workbookOf([['S', '<row>']])]) {
      expect(await faultsIn(broken)).toEqual(says('not a whole xlsx'));
    }
  });
});

describe('columns', () => {
  const COMMAS = { format: 'csv', delimiter: ',' };

  test.each([
    ['decimal', ['1.234', '7,25'], ['1234', '7.25']],
    ['decimal', ['1,234', '7.25', '12,34,567.5'], ['1234', '7.25', '1234567.5']],
    ['decimal', ['0,125', '1\u00a0234,5', '1\u202f234', "1'234", '007'], ['0.125', '1234.5', '1234', '1234', '7']],
    [
      'decimal',
      ['(1.5)', '1.5-', '−1.5', '+.5', '-0.0', '1.5E-7'],
      ['-1.5', '-1.5', '-1.5', '0.5', '0.0', '0.00000015'],
    ],
    ['decimal', ['-$1,200.50', '$ -3', '($4)', '5'], ['-1200.50', '-3', '-4', '5']],
    ['decimal', ['3,50 €', ' '], ['3.50', null]],
    ['integer', ['1.234', '12'], [1234, 12]],
    ['integer', ['3.00', '1e3'], [3, 1000]],
    ['boolean', ['TRUE', 'no', '1', 'Falsch', true], [true, false, true, false, true]],
    ['date', ['03/04/2026', '25/4/2026', '2026/1/2'], ['2026-04-03', '2026-04-25', '2026-01-02']],
    ['date', ['3/4/2026 12:00 AM', '4/25/2026 0:00'], ['2026-03-04', '2026-04-25']],
    [
      'date',
      ['3.3.2026', '20260303', '2026-03-03 00:00:00.000', '2026-03-03T00:00:00+02:00'],
      times(4, () => '2026-03-03'),
    ],
    [
      'date',
      ['3-Mar-2026', 'Tuesday, March 3rd, 2026', '3. März 2026', '3 de marzo de 2026'],
      times(4, () => '2026-03-03'),
    ],
    [
      'datetime',
      ['2026-03-03 14:00', 'Mar 3, 2026 2 PM', '2026-03-03T15:00:00.0004+01'],
      times(3, () => '2026-03-03T14:00:00.000Z'),
    ],
    ['list', ['a; b', '["a,b"]', 'a|b'], [['a', 'b'], ['a,b'], ['a', 'b']]],
    ['json', ['{"a":1}', '"x"', '2'], [{ a: 1 }, 'x', 2]],
  ])('%s reads %j', (kind, cells, values) => {
    expect(convert(cells, kind)).toEqual(values);
  });

  test.each([
    ['decimal', ['5', '1,234'], 3, 'decimal=comma for 1.234, or decimal=point for 1234'],
    ['decimal', ['1.234'], 2, 'decimal='],
    ['integer', ['1.000'], 2, 'decimal='],
    ['decimal', ['1.5', '2,5'], 3, 'in row 2'],
    ['decimal', ['$1', '€1'], 3, 'currency'],
    ['date', ['03/04/2026'], 2, 'dateOrder=dmy for 2026-04-03'],
    ['date', ['13/04/2026', '04/13/2026'], 3, 'in row 2'],
  ])('%s asks about %j', (kind, cells, row, words) => {
    expect(convert(cells, kind)).toEqual({ row, message: expect.stringContaining(words) });
  });

  test('an option, or commas as separators, settles it', () => {
    expect(convert(['1.250'], 'decimal', {}, COMMAS)).toEqual(['1.250']);
    expect(convert(['1,250'], 'decimal', {}, COMMAS)).toEqual(says('decimal='));
    expect(convert(['1.250', '2.5'], 'decimal', { decimal: 'comma' })).toEqual(['1250', says('does not fit')]);
    expect(convert(['03/04/2026'], 'date', { dateOrder: 'mdy' })).toEqual(['2026-03-04']);
    expect(convert(['a, b; c'], 'list', { choices: ['a, b', 'c'] })).toEqual([['a, b', 'c']]);
  });

  test.each([
    ['decimal', '12%', 'ambiguous'],
    ['decimal', '1.23457E+11', 'lost digits'],
    ...['1,2,3', '1 2', '--1', '(1', '1e999', '5 KGS', '-', '.'].map((cell) => ['decimal', cell, 'not a number']),
    ['integer', '1.5', 'whole'],
    ['integer', '9007199254740993', 'too large'],
    ['boolean', 'maybe', 'true or false'],
    ['date', '25/04/26', 'century'],
    ['date', '3-Mar-26', 'century'],
    ['date', '46115', 'count of days'],
    ['date', '2026-02-29', 'not a date'],
    ['date', '2026-03-03 14:00', 'time of day'],
    ['datetime', '2026-03-03 14:00 CST', 'zone'],
    ['datetime', '2026-03-03 25:00', 'not a date'],
    ['json', '1,2', 'not JSON'],
    ['json', '12345678901234567890', 'round'],
  ])('%s refuses %s', (kind, cell, words) => {
    const [value] = convert([cell], kind);
    expect(value).toBeInstanceOf(Unreadable);
    expect(value).toEqual(says(words));
  });
});

describe('writing', () => {
  const PIECES = [...'\'"=+-@,;|\t\r\n \u00a0\ufeff\uffff\x01\x1a\x85<&é😀a0', '_x000D_', '_x0041', 'sep=', '="1"'];
  const text = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 5 });
  const moment = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  const VALUES = {
    text,
    integer: fc.maxSafeInteger(),
    decimal: fc.stringMatching(/^(0|-?[1-9]\d{0,19})(\.\d{1,20})?$/),
    boolean: fc.boolean(),
    date: moment.map((date) => date.toISOString().slice(0, 10)),
    datetime: moment.map((date) => date.toISOString()),
    json: fc.oneof(text, fc.integer(), fc.boolean(), fc.array(text), fc.record({ a: text })),
    list: fc.array(text),
  };
  const kinds = ['text', ...Object.keys(VALUES)];
  const columns = kinds.map((kind, at) => ({ name: `c${at}`, kind }));
  const row = fc.tuple(text, ...Object.values(VALUES).map((value) => fc.option(value)));

  test.each(['csv', 'jsonl', 'xlsx'])('%s reads back exactly', async (format) => {
    const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 30, size: 'max' }), async (rows) => {
      expect(await read(buffer(writeTable(format, columns, [rows, []])), kinds)).toEqual(rows);
    });
    await fc.assert(property, { seed: 7, numRuns: 20 });
  });

  test('no CSV cell starts a formula, and a negative number stays one', async () => {
    const rows = ['=1', ' +1', '@a', 'a;=1', ''].map((value) => [value, '-2.5']);
    const output = await buffer(writeTable('csv', [columns[0], columns[3]], [rows]));
    expect(String(output)).toBe(`\ufeffc0,c3\r\n'=1,-2.5\r\n' +1,-2.5\r\n'@a,-2.5\r\n"a;=1",-2.5\r\n',-2.5\r\n`);
  });

  test('xlsx refuses a cell that Excel would cut', async () => {
    const output = writeTable('xlsx', [columns[0]], [[['x'.repeat(TABLE_LIMITS.xlsxCellLength + 1)]]]);
    await expect(buffer(output)).rejects.toMatchObject({ code: 'too-large' });
  });

  test.each(['csv', 'jsonl', 'xlsx'])('%s lets go of endless rows when its reader leaves', async (format) => {
    const { promise: released, resolve } = Promise.withResolvers();
    let count = 0;
    function* endless() {
      try {
        for (;;) yield times(100, () => [String(Math.sin(count++))]);
      } finally {
        resolve();
      }
    }
    for await (const chunk of writeTable(format, [columns[0]], endless())) if (chunk && count > 0) break;
    await released;
    expect(count).toBeLessThan(100_000);
  });
});
