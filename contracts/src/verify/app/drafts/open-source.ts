// Opens the file that a suite is drafted from. Playwright keeps a recording's bodies in files of
// their own: beside the recording, or with it in a zip.
import { dirname, resolve } from 'node:path';
import { unzipSync } from 'fflate';
import type { Document } from '../../../documents/document.js';
import { DOCUMENT_LIMITS, megabytes } from '../../../documents/limits.js';
import { parseYaml } from '../../../documents/parse-yaml.js';
import { decodeText, readBytes } from '../../../documents/read-text.js';
import { InputError, messageOf } from '../../../errors/input-error.js';
import { parseShallowJson } from '../../../notation/json.js';
import { demandInside } from './project-files.js';

export interface Source {
  document: Document;
  /** Throws an `InputError` that says why a file cannot be had. */
  attachment(name: string): Buffer;
}

/** A small zip can unpack to any size. */
const MOST_UNPACKED = 8 * DOCUMENT_LIMITS.fileBytes;

/** A recording can be large, so its lines are worked out only if there is a mistake to point at. */
function documentOf(bytes: Buffer, name: string): Document {
  const text = decodeText(bytes, name);
  const value = parseShallowJson(text);
  if (value === undefined) return parseYaml(text, name);
  return {
    value,
    textMistakes: [],
    describe: (mistakes) => (mistakes.length > 0 ? parseYaml(text, name).describe(mistakes) : []),
  };
}

function openZip(zip: Buffer, path: string): Source {
  let unpacked = 0;
  const unpack = (isWanted: (name: string) => boolean): [string, Buffer][] => {
    try {
      const files = unzipSync(zip, {
        filter: ({ name, originalSize }) => {
          if (!isWanted(name)) return false;
          if (
            originalSize > DOCUMENT_LIMITS.fileBytes ||
            (unpacked += originalSize) > MOST_UNPACKED
          )
            throw new Error(
              `a file in it is over ${megabytes(DOCUMENT_LIMITS.fileBytes)}, or all are over ${megabytes(MOST_UNPACKED)}`,
            );
          return true;
        },
      });
      return Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes)]);
    } catch (error) {
      throw new InputError(`Cannot unpack ${path}: ${messageOf(error)}`);
    }
  };
  const [recording, other] = unpack((name) => /\.har$/i.test(name) && !name.startsWith('__MACOSX'));
  if (!recording || other) {
    const count = other ? 'several recordings. Unpack it, and name one' : 'no .har file';
    throw new InputError(`${path} is a zip with ${count}.`);
  }
  const [name, bytes] = recording;
  const folder = name.replace(/[^/]*$/, '');
  return {
    document: documentOf(bytes, `${path}/${name}`),
    attachment: (wanted) => {
      const [file] = unpack((each) => each === folder + wanted);
      if (!file) throw new InputError('there is no such file in the zip');
      return file[1];
    },
  };
}

export function openSource(path: string): Source {
  const bytes = readBytes(path);
  if (bytes.toString('latin1', 0, 4) === 'PK\x03\x04') return openZip(bytes, path);
  const folder = dirname(resolve(path));
  return {
    document: documentOf(bytes, path),
    attachment: (name) => {
      demandInside(folder, resolve(folder, name), 'the folder of the recording');
      return readBytes(resolve(folder, name));
    },
  };
}
