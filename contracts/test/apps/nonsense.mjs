// Middleware that swaps every word of an app's answers and state for seeded nonsense of the same
// length: keys, classes, tables, header values and text. Syntax stays, and so does what the
// request or the PDP said, which stands between « and ».
import { createHash } from 'node:crypto';

const KEPT = /^(true|false|null|ada|zed|spring|http|https)$/;
const SYNTAX_OR_WORD = /«[^»]*»|<[/!]?\w+( html)?|\b(class|href|id|type)=|\\.|[\p{L}\d]+/gu;

export function nonsense(seed) {
  function swap(word) {
    if (!/^[A-Za-z]+$/.test(word) || KEPT.test(word)) return word;
    const bytes = createHash('shake256', { outputLength: word.length })
      .update(seed + word)
      .digest();
    return [...bytes].map((byte) => String.fromCharCode(97 + (byte % 26))).join('');
  }
  const scramble = (text) => String(text).replace(SYNTAX_OR_WORD, swap);

  return (_request, response, next) => {
    const { write, end, setHeader } = response;
    response.write = (chunk) => write.call(response, scramble(chunk));
    response.end = (chunk) => end.call(response, chunk && scramble(chunk));
    response.setHeader = (name, value) => {
      if (/^x-(?!powered|content)/i.test(name))
        return setHeader.call(response, `x${scramble(name.slice(1))}`, scramble(value));
      return setHeader.call(
        response,
        name,
        /^(location|set-cookie)$/i.test(name) ? scramble(value) : value,
      );
    };
    next();
  };
}
