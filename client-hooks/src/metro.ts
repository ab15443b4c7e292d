// `@pdpkit/react/metro`, for metro.config.js. Metro bundles all that `import()` names, called or not.

type Resolve = (context: Context, name: string, platform: string | null) => unknown;

interface Context {
  originModulePath: string;
  resolveRequest: Resolve;
}

const CLIENT = /[\\/]dist[\\/](esm|cjs)[\\/]client[\\/]iam-client\.js$/;

/**
 * Leaves token verification, and so `jose`, out of the bundle. `verifyToken` then always throws.
 * An app's own imports of `jose` are not affected.
 *
 * @example
 * module.exports = withoutJose(getDefaultConfig(__dirname));
 */
export function withoutJose<Config extends object>(config: Config): Config {
  if (typeof config !== 'object' || !config || 'then' in config) {
    throw new TypeError("withoutJose needs Metro's config as an object. Await it if need be.");
  }
  const { resolver } = config as { resolver?: { resolveRequest?: Resolve | null } };
  const resolveRequest: Resolve = (context, name, platform) => {
    const isVerifier =
      name === '../tokens/token-verifier.js' && CLIENT.test(context.originModulePath);
    const resolve = resolver?.resolveRequest ?? context.resolveRequest;
    return resolve(context, isVerifier ? '../tokens/no-verifier.js' : name, platform);
  };
  return { ...config, resolver: { ...resolver, resolveRequest } };
}
