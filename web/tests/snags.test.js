// What a new user runs into, on a desktop and on a phone.

import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { PNG } from "pngjs";

import { path, teaset } from "./support.js";
import {
  cancelLargeFile, changed, choose, downloaded, drop, folder, named, share, shows, stroke, triangles, until, visit,
} from "./visitor.js";

/** A square of four triangles, whose middle vertex is in the middle of the picture. */
const FAN = "v 0 0 0\nv 1 1 0\nv -1 1 0\nv -1 -1 0\nv 1 -1 0\nf 1 2 3\nf 1 3 4\nf 1 4 5\nf 1 5 2\n";

/** A wall of squares that all but touch, each a part with one of these `names`. */
function wall(names) {
  const square = (name, n) => {
    const corners = [[0, 0], [0.99, 0], [0.99, 0.99], [0, 0.99]].map(([x, y]) => `v ${x + (n % 7)} ${y + Math.floor(n / 7)} 0\n`);
    return `o ${name}\n${corners.join("")}f -4 -3 -2 -1\n`;
  };
  return names.map(square).join("");
}
const MANY_PARTS = wall(Array.from({ length: 49 }, (_, n) => `Tile ${n}`));

const says = (page, text) => page.locator("#notice").getByText(text).waitFor();
const draws = (page, count) => until(`${count} triangles`, async () => (await triangles(page)) === count);
const region = async (page, [x, y, width, height]) => PNG.sync.read(await page.screenshot({ clip: { x, y, width, height } }));
const keep = (page, name) => page.screenshot({ path: path(`target/web/screenshots/${name}.png`) });

async function open(page, name, text) {
  await choose(page, named(`${name}.obj`, text));
  await shows(page, name);
}

/** Does `action`, and waits until that has changed a region of the page, and the region is still again. */
async function changing(page, where, action) {
  let last = await region(page, where);
  await action();
  await until("a change", async () => changed(last, await region(page, where)) > 0.002);
  await until("stillness", async () => {
    const before = last;
    await page.waitForTimeout(300);
    last = await region(page, where);
    return changed(before, last) === 0;
  });
  return last;
}

async function press(page, ...keys) {
  for (const key of keys) {
    await page.keyboard.press(key);
    // The focus moves by one widget in a frame.
    await page.waitForTimeout(250);
  }
}

test("on a desktop", async (context) => {
  const page = await visit(context);
  const PANEL = [550, 64, 250, 436];
  await shows(page, "teapot");

  await context.test("Cancel returns to a built-in model", async () => {
    await changing(page, [0, 64, 200, 150], () => page.mouse.click(57, 52));
    await page.mouse.click(70, 99);
    await shows(page, "sphere");
    await cancelLargeFile(page);
    await shows(page, "sphere");
  });

  await context.test("Cancel returns to a model that waited for the question about saving", async () => {
    await open(page, "edited", FAN);
    await changing(page, [200, 200, 150, 150], () => press(page, "c"));
    await page.mouse.move(275, 282);
    await page.mouse.down();
    await page.mouse.move(300, 250, { steps: 3 });
    await page.mouse.up();
    await shows(page, "edited*");
    await changing(page, PANEL, () => choose(page, named("second.obj", FAN)));
    await press(page, "d");
    await shows(page, "second");
    await cancelLargeFile(page);
    await shows(page, "second");
  });

  await context.test("Smooth does not carry over to the next model", async () => {
    await press(page, "s");
    await until("the limit surface", async () => (await triangles(page)) !== 4);
    await open(page, "third", FAN);
    assert.equal(await triangles(page), 4);
  });

  await context.test("what a model lacks is said over the picture, and again with its export", async () => {
    await open(page, "bare", `mtllib lost.mtl\n${FAN}`);
    await says(page, /bare opened with warnings.*`lost.mtl` is missing/s);
    await keep(page, "warnings");
    await press(page, "Control+e");
    await page.locator("#prompt input").fill("bare v1.2");
    const file = await downloaded(page, () => press(page, "Enter"));
    assert.ok(file.endsWith("bare v1.2.glb"));
    await says(page, /wrote bare v1.2.glb, with warnings.*lost.mtl/s);
  });

  await context.test("files that are no models are skipped, and a lone one says what goes with it", async () => {
    await drop(page, [["LICENSE", "MIT License"], ["chosen.obj", FAN], ["credits.json", "{}"]]);
    await shows(page, "chosen");
    assert.ok(await page.locator("#notice").isHidden());
    await drop(page, [["wood.mtl", "newmtl wood"]]);
    await says(page, "choose it together with the OBJ file");
    await drop(page, [["wood.png", ""]]);
    await says(page, "wood.png is a texture");

    const files = [join(folder, "download")];
    mkdirSync(join(files[0], "source"), { recursive: true });
    writeFileSync(join(files[0], "LICENSE"), "MIT License");
    writeFileSync(join(files[0], "source", "inner.obj"), FAN);
    const session = await page.context().newCDPSession(page);
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await session.send("Input.dispatchDragEvent", { type, x: 200, y: 300, data: { items: [], files, dragOperationsMask: 1 } });
    }
    await shows(page, "inner");
  });

  await context.test("a dropped environment lights the model", async () => {
    const red = Buffer.concat([Buffer.from("#?RADIANCE\n\n-Y 1 +X 2\n"), Buffer.from([128, 0, 0, 129, 128, 0, 0, 129])]);
    const image = await changing(page, [230, 240, 90, 90], () => drop(page, [["red.hdr", red]]));
    assert.ok(share(image, ([red, green]) => red > 150 && green < 60) > 0.9);
  });

  await context.test("Chinese names can be told apart", async () => {
    await open(page, "names", wall(["齿轮", "螺栓"]));
    await keep(page, "names");
    const [first, second] = [await region(page, [590, 125, 100, 20]), await region(page, [590, 149, 100, 20])];
    assert.ok(changed(first, second) > 0.02);
  });

  await context.test("an export with every part hidden says that", async () => {
    await page.mouse.click(579, 135);
    await draws(page, 2);
    await page.mouse.click(579, 159);
    await draws(page, 0);
    await press(page, "Control+e");
    await says(page, "every part is hidden");
  });

  await context.test("Tab reaches the list of parts and the settings behind it, and can leave the canvas", async () => {
    await open(page, "tiles", MANY_PARTS);
    // Five menus, two tabs and two buttons come before the list.
    await press(page, ...Array(10).fill("Tab"), "ArrowDown", "Space");
    await draws(page, 96);
    await keep(page, "tab");
    await press(page, ...Array(5).fill("Shift+Tab"), "Space");
    // Two headings, Section, Measure, Pixels and Units come before Level.
    await press(page, ...Array(7).fill("Tab"), "Space");
    await until("a level", async () => (await page.title()).includes("level"));
    await press(page, "Escape", "Shift+Tab");
    assert.notEqual(await page.evaluate(() => document.activeElement.tagName), "CANVAS");
  });
});

test("on a phone of 390 by 500 points", async (context) => {
  const viewport = { width: 390, height: 500 };
  const page = await visit(context, { viewport, hasTouch: true, isMobile: true, deviceScaleFactor: 2 });
  const [PANEL, LIST, PICTURE] = [[0, 335, 390, 165], [0, 392, 390, 108], [0, 70, 390, 255]];
  const tap = (x, y) => page.touchscreen.tap(x, y);
  const isDark = (color) => Math.max(...color) < 40;
  await shows(page, "teapot");
  await open(page, "tiles", MANY_PARTS);

  await context.test("a button brings the panel back", async () => {
    assert.ok(share(await region(page, PANEL), isDark) < 0.1);
    await keep(page, "phone");
    assert.ok(share(await changing(page, PANEL, () => tap(354, 474)), isDark) > 0.7);
  });

  await context.test("a tap that wanders selects, and turns nothing", async () => {
    const axes = [20, 250, 60, 70];
    const before = await region(page, axes);
    const hideButton = [8, 368, 42, 20];
    await changing(page, hideButton, () => stroke(page, [[195, 197]], [[199, 200]], [[201, 202]]));
    assert.equal(changed(before, await region(page, axes)), 0);
    await tap(28, 378);
    await draws(page, 96);
  });

  await context.test("a long list scrolls, and the settings stay in reach", async () => {
    await changing(page, LIST, () => stroke(page, [[250, 490]], [[250, 460]], [[250, 430]], [[250, 400]]));
    await changing(page, LIST, () => tap(107, 344));
    await keep(page, "phone-settings");
    await tap(204, 456);
    await until("a level", async () => (await page.title()).includes("level"));
  });

  await context.test("the help fits, with the button that closes it", async () => {
    const before = await region(page, PICTURE);
    await changing(page, PICTURE, () => press(page, "h"));
    await keep(page, "phone-help");
    for (const edge of [[0, 100, 4, 200], [386, 100, 4, 200]]) {
      assert.ok(share(await region(page, edge), isDark) < 0.1);
    }
    assert.ok(changed(before, await changing(page, PICTURE, () => tap(344, 58))) < 0.01);
  });

  await context.test("a name is typed with the soft keyboard, which sends text and no keys", async () => {
    await press(page, "Control+e");
    const field = page.locator("#prompt input");
    await field.waitFor();
    assert.ok(await field.evaluate((own) => own === document.activeElement));
    await page.keyboard.insertText("瓷砖 wall");
    await page.getByRole("button", { name: "STL" }).tap();
    assert.equal(await field.inputValue(), "瓷砖 wall.stl");
    await keep(page, "phone-name");
    const file = await downloaded(page, () => page.getByRole("button", { name: "Export" }).tap());
    assert.equal(teaset("info", file).faces, 96);
  });
});
