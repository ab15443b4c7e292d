// React Native and Jest's jsdom lack some of these. Only what the shared code uses is here.
import { Buffer } from './buffer.js';

class Utf8Encoder {
  encode(text = ''): Uint8Array {
    return new Uint8Array(Buffer.from(text));
  }
}

class Utf8Decoder {
  constructor(
    _encoding?: string,
    private readonly options?: { ignoreBOM?: boolean },
  ) {}

  decode(bytes = new Uint8Array()): string {
    const text = Buffer.from(bytes).toString();
    return this.options?.ignoreBOM ? text : text.replace(/^\ufeff/, '');
  }
}

function canParse(url: string): boolean {
  try {
    return Boolean(new URL(url));
  } catch {
    return false;
  }
}

export const TextEncoder = globalThis.TextEncoder ?? Utf8Encoder;
export const TextDecoder = globalThis.TextDecoder ?? Utf8Decoder;
export { canParse as 'URL.canParse' };
