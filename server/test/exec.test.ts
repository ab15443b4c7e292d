// How `exec` shares a terminal with its command, and what it does where there is none.
import { execFile, spawn } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { run, start } from './command-line.js';

const eventually = (read) => expect.poll(read, { timeout: 60_000 });

function folderWith(files) {
  const folder = mkdtempSync(join(tmpdir(), 'pdpkit-exec-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    writeFileSync(join(folder, name), text);
    chmodSync(join(folder, name), 0o755);
  }
  return folder;
}

async function stateOf(pid) {
  const listed = await promisify(execFile)('ps', ['-o', 'stat=', '-p', pid]).catch(() => undefined);
  const letter = listed?.stdout.trim()[0] ?? 'Z';
  return { Z: 'ended', T: 'suspended' }[letter] ?? 'running';
}

/** Notes each signal. It ends when it reads a line, or else after two minutes. */
const LISTENER = `
  for (const name of ['SIGINT', 'SIGTERM']) process.on(name, () => console.log('got ' + name));
  console.log('pids ' + process.pid + ' ' + process.ppid + '.');
  process.stdin.once('data', () => process.exit(5));
  setTimeout(() => process.exit(), 120000);`;

describe.skipIf(process.platform === 'win32')('in a terminal', () => {
  /** Types `pdpkit exec -- node command.cjs` into a shell on a pseudo-terminal. */
  function typeExec(script) {
    const shell = "import pty; pty.spawn(['bash', '--norc', '--noprofile', '-i'])";
    const cwd = folderWith({ 'command.cjs': script });
    const terminal = spawn('python3', ['-c', shell], {
      cwd,
      env: { ...process.env, HISTFILE: '' },
    });
    onTestFinished(() => void terminal.kill());
    let screen = '';
    terminal.stdout.on('data', (text) => (screen += text));
    const type = (text) => terminal.stdin.write(text);
    async function shows(pattern) {
      await eventually(() => screen).toMatch(pattern);
      return pattern.exec(screen);
    }
    const exec = `'${process.execPath}' '${resolve('dist/cli/main.js')}' exec --`;
    type(`${exec} '${process.execPath}' command.cjs; echo "code $?"\n`);
    return { type, shows, screen: () => screen };
  }

  test('the command can prompt on /dev/tty', async () => {
    const { type, shows } = typeExec(`
      const fs = require('fs');
      const tty = fs.openSync('/dev/tty', 'r+');
      fs.writeSync(tty, 'Password: ');
      const bytes = Buffer.alloc(20);
      console.log('read ' + bytes.toString('utf8', 0, fs.readSync(tty, bytes)).toUpperCase());`);
    await shows(/Password: /);
    type('secret\n');
    await shows(/read SECRET[^]*code 0/);
  });

  test('Ctrl-Z suspends the command, and fg resumes it', async () => {
    const { type, shows } = typeExec(LISTENER);
    const [, pid] = await shows(/pids (\d+) \d+\./);
    type('\x1a');
    await eventually(() => stateOf(pid)).toBe('suspended');
    await shows(/code 1\d\d/);
    type('fg; echo "resumed $?"\n');
    await eventually(() => stateOf(pid)).toBe('running');
    type('\n');
    await shows(/resumed 5/);
  });

  test('the command gets Ctrl-C once, and a signal sent to exec alone once', async () => {
    const { type, shows, screen } = typeExec(LISTENER);
    const [, , execPid] = await shows(/pids (\d+) (\d+)\./);
    type('\x03');
    await shows(/got SIGINT/);
    // Passed on after any second SIGINT would have been. Exec may take one that comes at the very
    // same moment for part of the Ctrl-C, so it is repeated until it arrives.
    await eventually(() => process.kill(Number(execPid), 'SIGTERM') && screen()).toMatch('SIGTERM');
    expect(screen().match(/got SIGINT/g)).toHaveLength(1);
    process.kill(Number(execPid), 'SIGINT');
    await shows(/got SIGINT[^]*got SIGINT/);
    type('\n');
    await shows(/code 5/);
  });

  test('an orphan that the command leaves is stopped, even one that ignores SIGTERM', async () => {
    const stubborn =
      "process.on('SIGTERM', () => {}); process.send(1); setTimeout(() => {}, 120000)";
    const { shows } = typeExec(`
      const orphan = require('child_process').spawn(process.execPath, ['-e', ${JSON.stringify(stubborn)}], { stdio: [0, 1, 2, 'ipc'] });
      orphan.on('message', () => { console.log('orphan ' + orphan.pid + '.'); process.exit(4); });`);
    const [, pid] = await shows(/orphan (\d+)\.[^]*code 4/);
    await eventually(() => stateOf(pid)).toBe('ended');
  });
});

test('with no terminal, suspending exec suspends the command until exec is resumed', async () => {
  const args = [resolve('dist/cli/main.js'), 'exec', '--', process.execPath, '-e', LISTENER];
  const exec = spawn(process.execPath, args, { detached: true });
  onTestFinished(() => void exec.stdin.end('\n'));
  let output = '';
  exec.stdout.on('data', (text) => (output += text));
  await eventually(() => output).toMatch(/pids .*\./);
  const [, pid, execPid] = /pids (\d+) (\d+)/.exec(output);
  exec.kill('SIGTSTP');
  await eventually(() => Promise.all([pid, execPid].map(stateOf))).toEqual([
    'suspended',
    'suspended',
  ]);
  exec.kill('SIGCONT');
  await eventually(() => stateOf(pid)).toBe('running');
});

test('PDP_URL is for the dialect chosen, and the command trusts the certificate', async () => {
  const script = `fetch(process.env.PDP_URL + '/.well-known/authzen-configuration')
    .then((response) => response.json())
    .then((found) => console.log(found.policy_decision_point === process.env.PDP_URL, process.env.PDP_URL))`;
  const flags = ['--dialect', 'authzen', '--tls', folderWith({})];
  const { code, stdout } = await run(['exec', ...flags, '--', process.execPath, '-e', script], {
    env: { FORCE_COLOR: '0' },
  });
  expect([code, stdout]).toEqual([0, expect.stringMatching(/^true https:\/\/127\.0\.0\.1:\d+\n$/)]);
});

describe('on Windows, as simulated', () => {
  /** Stand-ins for cmd.exe, which exits with 1 for an unknown command, and for taskkill. */
  function windows() {
    const folder = folderWith({
      'windows.mjs': "Object.defineProperty(process, 'platform', { value: 'win32' });",
      'cmd.exe': '#!/bin/sh\nexit 1',
      taskkill: '#!/bin/sh\nkill -KILL "$4"',
      'node.exe': `exec '${process.execPath}' "$@"`,
    });
    const env = { comspec: join(folder, 'cmd.exe'), PATH: `${folder}:${process.env.PATH}` };
    const node = ['--import', pathToFileURL(join(folder, 'windows.mjs')).href];
    return { options: { env, node }, nodeExe: join(folder, 'node.exe') };
  }

  test('a missing command is reported by name', async () => {
    const { code, stderr } = await run(['exec', '--', 'no-such-command'], windows().options);
    expect(stderr).toMatch(/\nCannot run "no-such-command": there is no such command.*\n$/);
    expect(code).toBe(2);
  });

  test('a resize leaves the command running, and a request to stop ends it', async () => {
    const { options, nodeExe } = windows();
    const script = `${LISTENER}
      process.stdin.removeAllListeners('data').on('data', () =>
        fetch(process.env.PDP_URL + '/health').then(() => console.log('alive')));`;
    const { child, printed, ended } = start(['exec', '--', nodeExe, '-e', script], options);
    await printed(/pids/);
    child.kill('SIGWINCH');
    // The answer comes from exec's event loop, after it has seen the signal.
    child.stdin.write('\n');
    await printed(/alive/);
    child.kill('SIGTERM');
    expect((await ended).code).toBe(137);
  });
});
