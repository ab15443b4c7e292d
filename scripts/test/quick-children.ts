// Gives every Node process that a test starts no-optimizer.cjs. This file runs once for each test file.
import { resolve } from 'node:path';

const option = `--require ${JSON.stringify(resolve('scripts/test/no-optimizer.cjs'))}`;
const { NODE_OPTIONS = '' } = process.env;
if (!NODE_OPTIONS.includes(option)) process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${option}`;
