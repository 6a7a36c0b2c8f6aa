import { TABLE_LIMITS } from '../limits.js';
import { type Archive, overLimit } from './archive.js';
import { unescapeText } from './xml-text.js';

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
  return (index) => {
    const [from, to] = [offsets[index], offsets[index + 1]];
    return from === undefined || to === undefined ? undefined : unescapeText(bytes.toString('utf8', from, to));
  };
}
