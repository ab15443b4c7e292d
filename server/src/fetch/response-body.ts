// The ways in which the bytes of an answer reach the caller of `fetch`.
import { fetchClasses } from './fetch-classes.js';
import { gunzip } from './gunzip.js';

export interface ResponseBody {
  write(bytes: Buffer): void;
  /** Throws if the bytes turn out to be broken. */
  end(): void;
  fail(reason: unknown): void;
}

/** Makes the response, which the caller of `fetch` then gets. */
type Respond = (body: ReadableStream | string) => void;

/** A fetch reports every failure of the network as a TypeError. */
export function networkError(reason: string): TypeError {
  return new TypeError('fetch failed', { cause: new Error(reason) });
}

/** Holds the bytes back until all of them have come. */
function collected(onEnd: (bytes: Buffer) => void, fail: ResponseBody['fail']): ResponseBody {
  const pieces: Buffer[] = [];
  return {
    write: (bytes) => void pieces.push(bytes),
    end: () => onEnd(Buffer.concat(pieces)),
    fail,
  };
}

/** Where a body can be a stream, the response comes at once. In React Native it comes at the end. */
export function openBody(respond: Respond, onCancel: () => void): ResponseBody {
  const { ReadableStream } = fetchClasses();
  if (!ReadableStream) {
    return collected(
      (bytes) => respond(new TextDecoder().decode(bytes)),
      () => {},
    );
  }
  let controller!: ReadableStreamDefaultController<Uint8Array>;
  respond(new ReadableStream({ start: (given) => void (controller = given), cancel: onCancel }));
  return {
    // A copy, and a plain one: a fault may share its buffer between requests.
    write: (bytes) => controller.enqueue(new Uint8Array(bytes)),
    end: () => controller.close(),
    fail: (reason) => controller.error(reason),
  };
}

/** Takes gzip, and hands on what is in it. */
export function inflating(body: ResponseBody): ResponseBody {
  return collected((packed) => {
    const bytes = gunzip(packed);
    if (!bytes) throw networkError('The body does not inflate.');
    body.write(bytes);
    body.end();
  }, body.fail);
}
