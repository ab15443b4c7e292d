// The parts of the dashboard, found as a user or a screen reader finds them.
export const rows = (page) => page.getByRole('table', { name: 'Requests' }).locator('tbody tr');
export const details = (page) => page.getByRole('region', { name: /^Request \d+$/ });
export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const connection = (page) => page.getByRole('status', { name: 'Connection' }).textContent();
export const faultBar = (page) => page.getByRole('status', { name: 'Active faults' }).textContent();
export const verdict = (page) => page.getByRole('status', { name: 'Verdict' }).textContent();
export const count = (page, label) =>
  page.getByRole('button', { name: new RegExp(`^${label} \\d`) });
