// The parts of the dashboard, found as a user or a screen reader finds them.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Runs a command line that the page offers. */
export const sh = async (line) => (await promisify(execFile)('sh', ['-c', line])).stdout;

export const rows = (page) => page.getByRole('table', { name: 'Requests' }).locator('tbody tr');
export const details = (page) => page.getByRole('region', { name: /^Request \d+$/ });
export const items = (page) =>
  page.getByRole('list', { name: 'Items of the batch' }).locator('> li');
export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const connection = (page) => page.getByRole('status', { name: 'Connection' }).textContent();
export const faultBar = (page) => page.getByRole('status', { name: 'Active faults' }).textContent();
export const verdict = (page) => page.getByRole('status', { name: 'Verdict' }).textContent();
export const count = (page, label) =>
  page.getByRole('button', { name: new RegExp(`^${label} \\d`) });
