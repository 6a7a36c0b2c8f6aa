import { createReadStream } from 'node:fs';
import { Problem } from '#common';

/** The decoded text of a file, anew for each call. */
export type Text = () => AsyncIterable<string>;

const SAVE_AS_UTF8 = 'Save it as UTF-8, or name its encoding, such as encoding=windows-1252.';

// These look at bytes, read as Latin-1.
const UTF8_LETTER = /[\xc2\xc3\xc5][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]/;
/** Bytes that Windows-1252 lacks, whole words outside ASCII, and signs inside a word. */
const OTHER_CODE_PAGE =
  /[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}|[a-z][\x82-\x84\x86-\x8c\x8e\x94\x98\x9f\xa1-\xa6\xb1\xb3\xb6\xb9\xbe\xbf][a-z]/;

function bytesOf(path: string): AsyncIterable<Buffer> {
  return createReadStream(path);
}

async function isUtf8(path: string): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const bytes of bytesOf(path)) decoder.decode(bytes, { stream: true });
    decoder.decode();
    return true;
  } catch (error) {
    if (isBadData(error)) return false;
    throw error;
  }
}

function isBadData(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === 'ERR_ENCODING_INVALID_ENCODED_DATA';
}

async function requireWindows1252(path: string): Promise<void> {
  let text = '';
  for await (const bytes of bytesOf(path)) {
    text = text.slice(-3) + bytes.toString('latin1');
    if (UTF8_LETTER.test(text)) {
      throw Problem.invalid('encoding', `The file is partly UTF-8 and partly something else. ${SAVE_AS_UTF8}`);
    }
    if (OTHER_CODE_PAGE.test(text)) {
      const others = 'encoding=windows-1250, windows-1251, macintosh or shift_jis';
      const message = `The file is not UTF-8, and does not look like Windows-1252. Save it as UTF-8, or give ${others}.`;
      throw Problem.invalid('encoding', message);
    }
  }
}

function markedEncoding(head: Buffer): string | undefined {
  const mark = head.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') {
    throw Problem.invalid('encoding', 'The file is UTF-32. Save it as UTF-8.');
  }
  if (mark.startsWith('efbbbf')) return 'utf-8';
  if (mark.startsWith('fffe')) return 'utf-16le';
  return mark.startsWith('feff') ? 'utf-16be' : undefined;
}

/** In UTF-16, separators and digits put a zero in every second byte. */
export function wideEncoding(head: Buffer): string | undefined {
  const zerosAt = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < Math.max(2, head.length / 8) || Math.min(even, odd) * 8 > Math.max(even, odd)) {
    return markedEncoding(head)?.match(/utf-16../)?.[0];
  }
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function knownEncoding(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw Problem.invalid('encoding', `${label} is not known. Use a name such as utf-8, utf-16le or windows-1252.`);
  }
}

async function encodingOf(path: string, head: Buffer, given?: string): Promise<string> {
  const named = given === undefined ? undefined : knownEncoding(given);
  const stated = markedEncoding(head) ?? named ?? wideEncoding(head);
  if (stated) return stated;
  if (await isUtf8(path)) return 'utf-8';
  await requireWindows1252(path);
  return 'windows-1252';
}

/** Judges the encoding from the whole file, since its one accent may be on the last line. */
export async function openText(path: string, head: Buffer, given?: string): Promise<Text> {
  const encoding = await encodingOf(path, head, given);
  return async function* text() {
    const decoder = new TextDecoder(encoding, { fatal: true });
    try {
      for await (const bytes of bytesOf(path)) yield decoder.decode(bytes, { stream: true });
      yield decoder.decode();
    } catch (error) {
      if (!isBadData(error)) throw error;
      throw Problem.invalid('encoding', `The file has bytes that are not ${encoding}. ${SAVE_AS_UTF8}`);
    }
  };
}
