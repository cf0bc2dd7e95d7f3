// Visits the page in headless Chromium, on its software WebGPU. Screenshots are left in target/web/screenshots.

import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";

import { PNG } from "pngjs";

import { serve } from "../tools/server.js";
import { SOFTWARE_WEBGPU, launch, path, scratchFolder } from "./support.js";

const PATIENCE = 60_000;
export const folder = scratchFolder();
const server = await serve(path("target/web/site"), 0);
const browser = await launch(SOFTWARE_WEBGPU);
after(async () => {
  await browser.close();
  server.close();
});

/** Opens the page for one test, which fails if the console has an error or anything is fetched from elsewhere. */
export async function visit(context, settings = {}, inBrowser = browser) {
  const page = await inBrowser.newPage({ viewport: { width: 800, height: 500 }, ...settings });
  const complaints = [];
  page.setDefaultTimeout(PATIENCE);
  page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => request.url().startsWith(server.url) || complaints.push(request.url()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(complaints, []);
  });
  await page.goto(server.url);
  return page;
}

export async function until(what, holds) {
  const end = Date.now() + PATIENCE;
  while (!(await holds())) {
    assert.ok(Date.now() < end, `waited in vain for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}

export const shows = (page, name) => until(name, async () => (await page.title()).startsWith(`${name} - `));
export const triangles = async (page) => Number((await page.title()).match(/([\d,]+) triangles/)[1].replaceAll(",", ""));
export const choose = (page, files) => page.locator("input[type=file]").setInputFiles(files);
export const named = (name, buffer) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(buffer) });

/** The middle of the picture, clear of the panel and the banners. */
export async function picture(page, name) {
  if (name) {
    await page.screenshot({ path: path(`target/web/screenshots/${name}.png`) });
  }
  return PNG.sync.read(await page.screenshot({ clip: { x: 40, y: 140, width: 460, height: 280 } }));
}

/** The share of the pixels that pass `is`, which gets a pixel's red, green and blue, and its offset. */
export function share({ data }, is) {
  let count = 0;
  for (let offset = 0; offset < data.length; offset += 4) {
    count += is(data.subarray(offset, offset + 3), offset) ? 1 : 0;
  }
  return count / (data.length / 4);
}
export const covered = (image) => share(image, (color) => Math.max(...color) > 110);
export const changed = (a, b) => share(a, (color, offset) => color.some((value, n) => Math.abs(value - b.data[offset + n]) > 16));
export const changes = (page, before, least = 0.03) =>
  until("another picture", async () => changed(before, await picture(page)) > least);

export async function downloaded(page, action) {
  const [download] = await Promise.all([page.waitForEvent("download"), action()]);
  const file = join(folder, download.suggestedFilename());
  await download.saveAs(file);
  return file;
}

/** Drops `files`, each a name and its bytes. */
export async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle((files) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of files) {
      transfer.items.add(new File([new Uint8Array(bytes)], name));
    }
    return transfer;
  }, files.map(([name, bytes]) => [name, [...Buffer.from(bytes)]]));
  await page.dispatchEvent("canvas", "drop", { dataTransfer });
}

/** Puts fingers down, moves them and lifts them. Each of the `steps` has a place for each finger. */
export async function stroke(page, ...steps) {
  const session = await page.context().newCDPSession(page);
  for (const [number, fingers] of steps.entries()) {
    const touchPoints = fingers.map(([x, y], id) => ({ x, y, id }));
    await session.send("Input.dispatchTouchEvent", { type: number === 0 ? "touchStart" : "touchMove", touchPoints });
    await page.waitForTimeout(50);
  }
  await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
}

/** Starts to open a file that takes seconds, and presses Cancel. */
export async function cancelLargeFile(page) {
  const file = join(folder, "large.obj");
  if (!existsSync(file)) {
    const side = 1200;
    const lines = [];
    for (let n = 0; n < side * side; n++) {
      lines.push(`v ${n % side} ${Math.floor(n / side)} ${n % 7}`);
      if (n > side && n % side > 0) {
        lines.push(`f ${n - side} ${n - side + 1} ${n + 1} ${n}`);
      }
    }
    writeFileSync(file, lines.join("\n"));
  }
  await choose(page, file);
  await page.locator("#activity").getByText("Loading…").waitFor();
  await page.evaluate(() => (document.title = ""));
  await page.locator("#activity button").click();
}
