// The entry for Node, whose `fetch` reads no files. Its types are those of `browser.ts`.

import { readFile } from "node:fs/promises";

import type { Bytes, Model, Options } from "./model.js";
import { run } from "./run.js";

export function tessellate(bytes: Bytes, options: Options = {}): Promise<Model> {
  return run((url) => readFile(url), bytes, options);
}
