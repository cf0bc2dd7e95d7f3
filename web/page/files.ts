// Files coming in and going out.

import type { GivenFile } from "./messages.js";

/** More than any model has. It keeps a folder that was dropped by mistake from being walked for minutes. */
const MAX_FILES = 10_000;

export function chosen(files: FileList | null): GivenFile[] {
  return Array.from(files ?? [], (file) => ({ path: file.name, file }));
}

/** The files of a drop, and those in its folders. Call it during the event. */
export async function dropped(transfer: DataTransfer): Promise<GivenFile[]> {
  const entries = Array.from(transfer.items, (item) => item.webkitGetAsEntry()).filter((entry) => entry !== null);
  if (!entries.some((entry) => entry.isDirectory)) {
    return chosen(transfer.files);
  }
  const found: GivenFile[] = [];
  for (const entry of entries) {
    await walk(entry, found);
  }
  return found;
}

async function walk(entry: FileSystemEntry, found: GivenFile[]): Promise<void> {
  if (entry.name.startsWith(".")) {
    return;
  }
  if (found.length === MAX_FILES) {
    throw new Error(`that is more than ${MAX_FILES.toString()} files; drop only the model's own folder`);
  }
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => {
      (entry as FileSystemFileEntry).file(resolve, reject);
    });
    found.push({ path: entry.fullPath.slice(1), file });
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  let batch: FileSystemEntry[];
  do {
    batch = await new Promise((resolve, reject) => { reader.readEntries(resolve, reject); });
    for (const child of batch) {
      await walk(child, found);
    }
  } while (batch.length > 0);
}

export function download(name: string, contents: Blob): void {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(contents);
  link.click();
  // Nothing says when the browser has finished with it.
  setTimeout(() => { URL.revokeObjectURL(link.href); }, 60_000);
}
