// Paths that start or end a session. Repeating one could end the session that the other routes need.

const PREFIX = '(^|/)(wp-|user[_-]?)?';
const END = '(\\.\\w+)?/?$';
const SIGN_IN = RegExp(`${PREFIX}(log[_-]?(in|on)|sign[_-]?in|authenticate|sessions?)${END}`, 'i');
const SIGN_OUT = RegExp(`${PREFIX}(log[_-]?(out|off)|sign[_-]?(out|up))${END}`, 'i');
/** The later steps of a sign-in, and OAuth's. Not `/admin/oauth/clients` or `/users/7/token`. */
const HANDSHAKE =
  /(^(\/api)?(\/v\d+)?|\/(o?auth\d?|oidc|openid-connect|connect|login|signin|sso|saml|jwt|token))\/(token|authorize|callback(\/\w+)?|refresh|revoke|acs|otp|totp|mfa|2fa|verify)\/?$/i;

export function signsIn(method: string, path: string): boolean {
  const listsSessions = method === 'GET' && /sessions?\/?$/i.test(path);
  return (SIGN_IN.test(path) && !listsSessions) || HANDSHAKE.test(path);
}

export function signsOut(method: string, path: string): boolean {
  return SIGN_OUT.test(path) || (method === 'DELETE' && SIGN_IN.test(path));
}

export function whyLeftOut(method: string, path: string): string | undefined {
  return signsIn(method, path) || signsOut(method, path) ? 'It signs in or out' : undefined;
}
