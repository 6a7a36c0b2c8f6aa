import { crc32 } from 'node:zlib';
import { SAXParser } from 'sax';
import { type Entry, openPromise, type ZipFile } from 'yauzl';
import { describeError, Problem } from '#common';
import { TABLE_LIMITS } from '../limits.js';

const MAX_PARTS = 10_000;
const MAX_DEPTH = 64;

export type Attributes = Record<string, string | undefined>;

/** Names come without their prefix. */
export interface XmlVisitor {
  open?(name: string, attributes: Attributes, parent: string): void;
  text?(text: string, parent: string): void;
  close?(name: string): void;
}

export function damaged(why: string): Problem {
  return new Problem('invalid', `The file is not a whole xlsx workbook: ${why}. Save it again.`);
}

export function overLimit(what: string): Problem {
  return new Problem('too-large', `The workbook ${what}. Split it, or save it as CSV.`);
}

function asProblem(error: unknown): Error {
  // A failure of the disk is not the file's fault.
  if (error instanceof Problem || (error as NodeJS.ErrnoException).syscall) return error as Error;
  return damaged(describeError(error).split('\n', 1).join().slice(0, 200));
}

function parserFor(visitor: XmlVisitor): SAXParser {
  const parser = new SAXParser(true, { strictEntities: true });
  const path: string[] = [];
  parser.onerror = (error) => {
    throw error;
  };
  parser.ondoctype = () => {
    throw damaged('it declares a document type');
  };
  parser.onopentag = ({ name, attributes }) => {
    const local = name.slice(name.indexOf(':') + 1);
    visitor.open?.(local, attributes, path.at(-1) ?? '');
    if (path.push(local) > MAX_DEPTH) throw damaged('its XML is nested too deeply');
  };
  parser.ontext = parser.oncdata = (text) => visitor.text?.(text, path.at(-1) ?? '');
  parser.onclosetag = () => {
    const name = path.pop() ?? '';
    visitor.close?.(name);
  };
  return parser;
}

/** The XML parts of a zip file. It keeps no file open between reads. */
export class Archive {
  private constructor(
    private readonly path: string,
    private readonly entries: Map<string, Entry>,
  ) {}

  /** The stated sizes can be trusted, since yauzl stops a part that outgrows its own. */
  static async open(path: string): Promise<Archive> {
    const entries = new Map<string, Entry>();
    let zip: ZipFile | undefined;
    try {
      zip = await openPromise(path, { autoClose: false });
      if (zip.entryCount > MAX_PARTS) throw overLimit(`has more than ${MAX_PARTS} parts`);
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName.toLowerCase(), entry);
    } catch (error) {
      throw asProblem(error);
    } finally {
      zip?.close();
    }
    const size = entries.values().reduce((sum, { uncompressedSize }) => sum + uncompressedSize, 0);
    const limit = TABLE_LIMITS.xlsxUnpackedBytes;
    if (size > limit) throw overLimit(`unpacks to more than ${limit} bytes`);
    return new Archive(path, entries);
  }

  sizeOf(part: string): number | undefined {
    return this.entries.get(part.toLowerCase())?.uncompressedSize;
  }

  /** Pauses after each chunk, so that the caller can take what the visitor has gathered. */
  async *walk(part: string, visitor: XmlVisitor): AsyncGenerator<undefined> {
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw damaged(`it lacks ${part.slice(0, 100)}`);
    const zip = await openPromise(this.path, { autoClose: false });
    try {
      const parser = parserFor(visitor);
      const decoder = new TextDecoder('utf-8', { fatal: true });
      let checksum = 0;
      for await (const bytes of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
        checksum = crc32(bytes, checksum);
        parser.write(decoder.decode(bytes, { stream: true }));
        yield;
      }
      if (checksum !== entry.crc32) throw damaged(`the checksum of ${part.slice(0, 100)} is wrong`);
      parser.close();
    } catch (error) {
      throw asProblem(error);
    } finally {
      zip.close();
    }
  }

  async read(part: string, maxBytes: number, visitor: XmlVisitor): Promise<void> {
    if ((this.sizeOf(part) ?? 0) > maxBytes) throw overLimit(`has more than ${maxBytes} bytes in ${part}`);
    for await (const _ of this.walk(part, visitor));
  }
}
