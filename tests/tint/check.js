// Gives shaders to Tint, the WGSL compiler of Chrome. Dawn's null back end needs no GPU.
// Reads a JSON list of programs from standard input, and prints one list of complaints for each.

import process from "node:process";
import { json } from "node:stream/consumers";
import { create } from "webgpu";

/**
 * @typedef {object} Program
 * @property {string} source
 * @property {string | null} entry A compute entry point to make a pipeline of.
 * @property {Record<string, number>} constants
 */

/**
 * @param {GPUDevice} device
 * @param {Program} program
 * @returns {Promise<string[]>}
 */
async function complaints(device, { source, entry, constants }) {
  device.pushErrorScope("validation");
  const module = device.createShaderModule({ code: source });
  if (entry !== null) {
    device.createComputePipeline({ layout: "auto", compute: { module, entryPoint: entry, constants } });
  }
  const error = await device.popErrorScope();
  const { messages } = await module.getCompilationInfo();
  const found = messages.map(({ lineNum, message }) => `${message}: ${source.split("\n")[lineNum - 1]}`);
  return error === null ? found : [...found, error.message];
}

const gpu = create(["backend=null"]);
const adapter = await gpu.requestAdapter();
if (adapter === null) {
  throw new Error("Dawn has no null adapter");
}
const device = await adapter.requestDevice();
const results = [];
for (const program of /** @type {Program[]} */ (await json(process.stdin))) {
  results.push(await complaints(device, program));
}
// Dawn keeps the event loop alive.
process.stdout.write(JSON.stringify(results), () => process.exit(0));
