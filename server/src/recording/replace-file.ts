import { open, rename, rm, stat } from 'node:fs/promises';

/** Whenever the process or the machine stops, the file holds either its old text or the new. */
export async function replaceFile(path: string, text: string): Promise<void> {
  const temporary = `${path}.${crypto.randomUUID().slice(0, 8)}.tmp`;
  const existing = await stat(path).catch(() => undefined);
  try {
    const file = await open(temporary, 'wx', existing?.mode);
    try {
      await file.writeFile(text);
      await file.datasync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}
