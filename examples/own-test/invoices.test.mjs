// An ordinary test of the happy path. It knows nothing of pdpkit.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readInvoice } from './invoices.mjs';

test('ada reads her invoice', async () => {
  assert.equal((await readInvoice('ada')).total, 4200);
});
