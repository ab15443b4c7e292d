// Code with a mistake that its own test does not show. From the repository's root:
//
//   npx pdpkit verify app examples/own-test/pdp.app.yaml

async function isDenied(user, permission) {
  const response = await fetch(`${process.env.PDP_URL}/decisions/check`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ subject: { type: 'user', id: user }, permission }),
    signal: AbortSignal.timeout(1000),
  });
  const { data } = await response.json();
  // The mistake: an error has no `data`, and so is no denial.
  return data !== undefined && !(data.allowed === true && data.requires_step_up === false);
}

export async function readInvoice(user) {
  if (await isDenied(user, 'invoice.view')) throw new Error('Forbidden');
  return { number: 7, total: 4200 };
}
