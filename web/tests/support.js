// What the tests share. They need `scripts/web build` and `cargo build` to have run.

import { execFileSync } from "node:child_process";
import { accessSync, constants, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

/** A path in the repository. */
export const path = (relative) => fileURLToPath(new URL(`../../${relative}`, import.meta.url));

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "teaset-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs the native program, and returns its JSON. */
export function teaset(...words) {
  const output = execFileSync(process.env.TEASET ?? path("target/debug/teaset"), [...words, "--json"], { stdio: "pipe" });
  return JSON.parse(output);
}

function findChromium() {
  const folders = process.env.PATH.split(delimiter);
  const names = ["chromium", "chromium-browser", "google-chrome"];
  for (const candidate of names.flatMap((name) => folders.map((folder) => join(folder, name)))) {
    try {
      accessSync(candidate, constants.X_OK);
      return candidate;
    } catch {
      continue;
    }
  }
  throw new Error("there is no Chromium on the path; set CHROMIUM to its program");
}

const OFFLINE = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
export const SOFTWARE_WEBGPU = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  "--enable-features=Vulkan",
  "--use-vulkan=swiftshader",
  "--use-angle=swiftshader",
];

export function launch(flags) {
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? findChromium(), args: [...OFFLINE, ...flags] });
}
