// What the browser's and Node's entries share: checking the arguments, and keeping the wasm usable.

import type { Bytes, Model, Options } from "./model.js";
import init, { type InitInput, Request, __wbg_reset_state as reset, currentMemory } from "./teaset_package.js";

const MILLIMETRES: ReadonlyMap<unknown, number> = new Map([
  ["mm", 1], ["cm", 10], ["m", 1000], ["in", 25.4],
]);
const TYPES: Readonly<Record<keyof Options, string>> = {
  tolerance: "number", angle: "number", level: "number", smooth: "boolean", unit: "string", name: "string", files: "object",
};
/** A wasm memory never shrinks. It is replaced after a model that needed more bytes than this. */
const KEPT_MEMORY = 256 * 2 ** 20;

let loading: Promise<unknown> | undefined;

/** Gets the wasm from where it is. */
type Loader = (url: URL) => Promise<InitInput>;

/** `load` is called when the wasm is first needed, and again if that failed. */
export async function run(load: Loader, bytes: Bytes, options: Options): Promise<Model> {
  check(options);
  const name = options.name ?? "model";
  const files: [string, Uint8Array][] = Object.entries(options.files ?? {}).map(([path, file]) => [path, view(file, path)]);
  files.push([name, view(bytes, "the model")]);

  loading ??= init({ module_or_path: load(new URL("teaset_package_bg.wasm", import.meta.url)) });
  await loading.catch((error: unknown) => {
    loading = undefined;
    throw error;
  });
  try {
    const request = new Request();
    for (const [path, file] of files) {
      request.add(path, file);
    }
    request.tolerance = options.tolerance;
    request.angle = options.angle;
    request.level = options.level;
    request.smooth = options.smooth ?? false;
    request.unit = MILLIMETRES.get(options.unit);
    return request.run(name) as Model;
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError || error instanceof RangeError)) {
      throw error;
    }
    // The wasm stopped halfway, so its memory cannot be trusted.
    reset();
    throw new Error(`${name}: teaset stopped, most likely for lack of memory; try a larger tolerance`, { cause: error });
  } finally {
    if (currentMemory().buffer.byteLength > KEPT_MEMORY) {
      reset();
    }
  }
}

/** JavaScript has no compiler to catch a misspelt option, which would silently give another mesh. */
function check(options: Options): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(TYPES, name)) {
      throw new TypeError(`there is no option "${name}"; the options are ${Object.keys(TYPES).join(", ")}`);
    }
    const type = TYPES[name as keyof Options];
    if (value !== undefined && typeof value !== type) {
      throw new TypeError(`the option "${name}" must be of type ${type}`);
    }
  }
  if (options.unit !== undefined && !MILLIMETRES.has(options.unit)) {
    throw new TypeError(`the unit must be one of ${[...MILLIMETRES.keys()].join(", ")}`);
  }
}

function view(bytes: Bytes, what: string): Uint8Array {
  if (ArrayBuffer.isView(bytes)) {
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }
  // Unlike `instanceof`, this also knows a buffer from another frame or context.
  if (Object.prototype.toString.call(bytes) === "[object ArrayBuffer]") {
    return new Uint8Array(bytes);
  }
  throw new TypeError(`${what} must be given as bytes: a Uint8Array, a Buffer or an ArrayBuffer`);
}
