// Finds the sign-in among the requests that the app answered.
import { namesAPassword, wordsOf } from '../../../../secrets/names.js';
import { isRecord } from '../../../../validation/mistakes.js';
import { signsIn, signsOut } from '../session-paths.js';
import { type Exchange, isWrite } from './exchange.js';
import { sentValues } from './fields.js';

const SIGN_IN_OPERATION = /\b(log_?in|sign_?in|authenticate|token_?auth)\w*\s*\(/i;
/** More than these make a form for a new user or a profile. */
const MOST_SIGN_IN_FIELDS = 6;

export class SignIns {
  /** @param passwordFields The names of the fields that the pages show as dots. */
  constructor(private readonly passwordFields: Set<string>) {}

  isSignIn(exchange: Exchange): boolean {
    const { method, url, body, answer } = exchange;
    if (!isWrite(exchange) || signsOut(method, url.pathname)) return false;
    const query = body?.kind === 'json' && isRecord(body.data) ? String(body.data.query) : '';
    if (signsIn(method, url.pathname) || SIGN_IN_OPERATION.test(query)) return true;
    // Under another name, it is one password that buys a new session.
    const sent = new Map(exchange.cookies);
    const isLetIn =
      answer.cookies.some(([name, value]) => sent.get(name) !== value) ||
      /"(access_?)?(token|jwt)"/i.test(answer.text);
    return (
      isLetIn &&
      this.#passwordsOf(exchange).length === 1 &&
      sentValues(exchange).length <= MOST_SIGN_IN_FIELDS &&
      !/users?|register|accounts|password/i.test(
        url.pathname.replace(/\/$/, '').split('/').at(-1) ?? '',
      )
    );
  }

  /** Whether it belongs to signing in or out, as the page with the form does. */
  isAboutSession(exchange: Exchange): boolean {
    const { method, url } = exchange;
    return (
      signsIn(method, url.pathname) || signsOut(method, url.pathname) || this.isSignIn(exchange)
    );
  }

  changesOwnPassword(exchange: Exchange): boolean {
    const isOld = (name: string): boolean =>
      wordsOf(name).some((word) => /^(old|current)$/.test(word));
    const names = this.#passwordsOf(exchange);
    return names.length > 1 && names.some(isOld);
  }

  /** The first sign-in, with the requests that its session rests on. */
  stepsIn(exchanges: Exchange[]): Exchange[] {
    const start = exchanges.findIndex((each) => this.isSignIn(each));
    const first = exchanges[start];
    if (!first) return [];
    const rest = exchanges.slice(start);
    const end = rest.findIndex(
      (each) => !this.isAboutSession(each) || signsOut(each.method, each.url.pathname),
    );
    const run = end < 0 ? rest : rest.slice(0, end);
    // A second try with the same fields means that the first had a wrong password.
    const formOf = (each: Exchange): string =>
      JSON.stringify([each.method, each.url.pathname, sentValues(each).map(({ name }) => name)]);
    const signIn = run.findLast((each) => formOf(each) === formOf(first)) ?? first;
    if (signIn.body?.kind === 'unusable') return [];
    const later = run.filter(
      (each) =>
        each.index > signIn.index &&
        each.body?.kind !== 'unusable' &&
        (isWrite(each) || each.answer.cookies.length > 0),
    );
    const cookieGivers = signIn.cookies.flatMap(
      ([name]) =>
        exchanges.findLast(
          (each) =>
            each.index < signIn.index &&
            !isWrite(each) &&
            !signsOut(each.method, each.url.pathname) &&
            each.answer.cookies.some(([set]) => set === name),
        ) ?? [],
    );
    return [...new Set([...cookieGivers, signIn, ...later])].sort((a, b) => a.index - b.index);
  }

  #passwordsOf(exchange: Exchange): string[] {
    return sentValues(exchange)
      .map(({ name }) => name)
      .filter((name) => namesAPassword(name) || this.passwordFields.has(name));
  }
}
