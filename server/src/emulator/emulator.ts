import type { Server } from 'node:http';
import { compileGlob } from '#contracts/text/glob.js';
import { InputError, within } from '#contracts/errors/input-error.js';
import { findMistakes, formatPath } from '#contracts/validation/mistakes.js';
import { buildApp } from './app.js';
import type { JournalListener } from '../sandbox/journal.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { Sandboxes } from '../sandbox/sandboxes.js';
import { copiedDocument } from '#contracts/documents/document.js';
import { GrpcRoutes } from './grpc-routes.js';
import { divertHttp2 } from '../http/grpc/divert.js';
import { startingFaults } from './starting-faults.js';
import { openKeyPair } from '../http/certificate.js';
import { createTlsServer } from '../http/tls-server.js';
import { listen } from '../http/listen.js';
import { Keys, readKeyFile } from '../identity/keys.js';
import { canonicalJson } from '#contracts/notation/json.js';
import { type OptionNamer, PdpOptions } from '../settings/options.js';
import { demoPolicyPath } from '../policy/default-policy.js';
import { type IndexedPolicy, withRaisedVersions } from '../policy/index-policy.js';
import { loadPolicy } from '../policy/load-policy.js';
import { loadPolicyFile } from '../policy/policy-file.js';
import { openPolicyFile, type WatchedPolicy } from '../policy/watch-policy.js';
import type { Emulator } from '../control/emulator-parts.js';
import { Recorder } from '../recording/recorder.js';
import { settingsFrom } from '../settings/settings.js';

export interface RunningEmulator extends Emulator {
  url: string;
  /** What a client must trust under `tls`, as PEM. */
  certificate: string | undefined;
  close(): Promise<void>;
}

/** How the command line follows an emulator. */
export interface Observer {
  nameOption?: OptionNamer;
  onRequest?: JournalListener;
  onReload?(policy: IndexedPolicy): void;
  onBrokenSave?(message: string): void;
}

export const DEMO_SOURCE = 'the demo policy';

function openPolicy({ policy }: PdpOptions): WatchedPolicy & { source: string } {
  if (typeof policy === 'string') return { ...openPolicyFile(policy), source: policy };
  const watch = () => () => {};
  if (policy) return { first: loadPolicy(copiedDocument(policy)), source: 'startPdp', watch };
  const demo = loadPolicyFile(demoPolicyPath());
  return { first: demo.policy, source: DEMO_SOURCE, watch };
}

async function openTls(folder: string, option: string): Promise<{ server: Server; cert: string }> {
  const pair = await openKeyPair(folder).catch((error: unknown) => {
    throw error instanceof InputError ? new InputError(`${option}: ${error.message}`) : error;
  });
  return { server: createTlsServer(pair), cert: pair.cert };
}

async function openRecorder(
  { record }: PdpOptions,
  name: OptionNamer,
  policy: IndexedPolicy,
): Promise<Recorder | undefined> {
  if (record === undefined) return undefined;
  return Recorder.open(record, name('record'), policy.written.opa);
}

function checkOptions(options: PdpOptions, name: OptionNamer): void {
  const lines = findMistakes(PdpOptions, options).map(({ path: [option, ...rest], message }) =>
    option === undefined ? message : `${name(formatPath([option, ...rest]))}: ${message}`,
  );
  if (lines.length > 0) throw new InputError(lines.join('\n'));
}

export async function startEmulator(
  options: PdpOptions,
  observer: Observer = {},
): Promise<RunningEmulator> {
  const { nameOption: name = (option) => option } = observer;
  checkOptions(options, name);
  const settings = settingsFrom(options, name);
  const faultsFor = startingFaults(options, name);
  const stepUp = [options.stepUp ?? []].flat();
  within(name('stepUp'), () => stepUp.forEach(compileGlob));
  const keys = new Keys(options.signingKey ? readKeyFile(options.signingKey) : undefined);
  const { first, source, watch } = openPolicy(options);
  const tls = options.tls === undefined ? undefined : await openTls(options.tls, name('tls'));

  const recorder = await openRecorder(options, name, first);

  const start = { policy: first, source, stepUp, faults: faultsFor(first.written) };
  const sandboxes = new Sandboxes(start, observer.onRequest);
  const emulator = { settings, sandboxes, keys };
  const app = await buildApp({ ...emulator, recorder }, tls?.server);
  const grpc = new GrpcRoutes({ ...emulator, recorder });
  divertHttp2(app.server, tls !== undefined, (socket) => grpc.accept(socket));
  const listener = await listen(
    app.server,
    tls ? 'https' : 'http',
    options.port ?? 0,
    options.host,
  ).catch((error: unknown) => {
    sandboxes.close();
    throw error;
  });

  function reload(root: Sandbox, saved: IndexedPolicy): void {
    const policy = withRaisedVersions(root.policy, saved);
    const faults = faultsFor(policy.written);
    // Rules set over the control API stay, unless the save changed the file's own.
    if (canonicalJson(faults) !== canonicalJson(root.start.faults)) root.setFaults(faults);
    root.start = { ...root.start, policy, faults };
    root.reloadPolicy(policy, root.start.source);
  }

  const stopWatching = watch({
    loaded(policy, changed) {
      sandboxes.root.policyError = null;
      if (changed) reload(sandboxes.root, policy);
      observer.onReload?.(policy);
    },
    failed(message) {
      sandboxes.root.policyError = message;
      observer.onBrokenSave?.(message);
    },
  });

  return {
    ...emulator,
    url: listener.url,
    certificate: tls?.cert,
    async close() {
      stopWatching();
      sandboxes.close();
      grpc.close();
      await listener.close();
      await recorder?.close();
    },
  };
}
