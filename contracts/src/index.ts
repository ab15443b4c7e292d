export { connectPdp } from './control-client.js';
export type { ConnectOptions, Pdp, Sandbox } from './control-client.js';
export { ControlError } from './control-transport.js';
export { Journal, JournalEntry, JournalFilter, Stats, TokenRequest } from './schemas/control.js';
export { CatalogueEntry, FaultRule, Match, Scenario } from './schemas/faults.js';
export { Policy } from './schemas/policy.js';
export { CheckRequest, CheckResponse, Problem, Verdict } from './schemas/wire.js';
