import { TABLE_LIMITS } from '../limits.js';
import { type Archive, overLimit } from './archive.js';
import { unescapeText } from './xml-text.js';

const LONG_TEXT_BYTES = 10_000;

/** Keeps the texts as bytes, since millions of small strings would take several times the room. */
export async function readSharedStrings(
  archive: Archive,
  part?: string,
): Promise<(index: number) => string | undefined> {
  if (part === undefined) return () => undefined;
  const { xlsxSharedStringBytes, xlsxSharedStrings } = TABLE_LIMITS;
  // Unescaped text is never longer than its XML.
  const bytes = Buffer.allocUnsafe(Math.min(archive.sizeOf(part) ?? 0, xlsxSharedStringBytes));
  const offsets = [0];
  let [end, text, isPhonetic] = [0, '', false];
  await archive.read(part, xlsxSharedStringBytes, {
    open(name) {
      if (name === 'rPh') isPhonetic = true;
    },
    text(more, parent) {
      if (parent === 't' && !isPhonetic) text += more;
    },
    close(name) {
      if (name === 'rPh') isPhonetic = false;
      if (name !== 'si') return;
      if (offsets.length > xlsxSharedStrings) throw overLimit(`has more than ${xlsxSharedStrings} different texts`);
      end += bytes.write(text, end);
      offsets.push(end);
      text = '';
    },
  });
  // Many cells may name one long text, and must not each get a copy.
  const longTexts = new Map<number, string>();
  return (index) => {
    const [from, to] = [offsets[index], offsets[index + 1]];
    if (from === undefined || to === undefined) return undefined;
    const found = longTexts.get(index) ?? unescapeText(bytes.toString('utf8', from, to));
    if (to - from > LONG_TEXT_BYTES) longTexts.set(index, found);
    return found;
  };
}
