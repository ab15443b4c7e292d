// All that the package takes from jose. Loading this file instead of the whole library lets a
// bundler leave the rest out.
export { createLocalJWKSet, jwtVerify } from 'jose';
