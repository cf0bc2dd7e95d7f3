import type { Bytes, Model, Options } from "./model.js";
import { run } from "./run.js";

export type { Bytes, Group, MeshObject, Model, Options } from "./model.js";

/**
 * Reads a model of any format that teaset knows, and tessellates it. The work is done on the calling
 * thread, so in a page call this from a worker if files may be large.
 *
 * @throws An `Error` with teaset's message, if the file or an option is bad. Later calls still work.
 */
export function tessellate(bytes: Bytes, options: Options = {}): Promise<Model> {
  return run((url) => fetch(url), bytes, options);
}
