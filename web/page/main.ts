// The page. The viewer runs in a worker, so this thread stays free to say what it is doing, and to stop it.
// All text goes in as `textContent`: it holds names from files.

import { chosen, download, dropped } from "./files.js";
import { listen, measure } from "./input.js";
import { type GivenFile, type Model, type Status, type ToPage, type ToWorker, describe } from "./messages.js";
import { NameDialog } from "./prompt.js";

const NEEDS_WEBGPU =
  "teaset tessellates and draws with WebGPU. Use a current browser that has it, with graphics acceleration on, " +
  "and open the page through https or on localhost.";

function find<T extends HTMLElement>(selector: string, kind: new () => T): T {
  const element = document.querySelector(selector);
  if (!(element instanceof kind)) {
    throw new Error(`the page has no ${selector}`);
  }
  return element;
}

const fileInput = find("#open input", HTMLInputElement);
const activity = find("#activity", HTMLElement);
const cancel = find("#activity button", HTMLButtonElement);
const notice = find("#notice", HTMLElement);
const nameDialog = new NameDialog(find("#prompt", HTMLDialogElement), (name) => {
  send({ kind: "answer", name });
  find("canvas", HTMLCanvasElement).focus();
});

/** The viewer that is running, if one is. */
let running: { worker: Worker; listeners: AbortController } | undefined;
/** The model on show, to return to in a new worker. */
let shown: Model | undefined;
let hasEdits = false;
let panelHasFocus = false;
/** Whether the running viewer has finished a picture. If it crashes before, so would the next. */
let hasDrawn = false;
/** Why the viewer was started again, until the user has moved on. */
let apology: string | undefined;

function send(message: ToWorker, transfer: Transferable[] = []): void {
  running?.worker.postMessage(message, transfer);
}

function start(): void {
  // A canvas can be handed to a worker only once.
  const old = find("canvas", HTMLCanvasElement);
  const canvas = old.cloneNode() as HTMLCanvasElement;
  old.replaceWith(canvas);
  canvas.focus();

  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  const listeners = new AbortController();
  const { signal } = listeners;
  running = { worker, listeners };
  hasDrawn = false;
  worker.addEventListener("message", (event: MessageEvent<ToPage>) => { receive(event.data); }, { signal });
  worker.addEventListener("error", () => { fail("The viewer cannot start", "Its script did not load."); }, { signal });
  const offscreen = canvas.transferControlToOffscreen();
  send({ kind: "start", canvas: offscreen }, [offscreen]);
  measure(canvas, (size) => { send({ kind: "resize", size }); }, signal);
  listen(canvas, (action, modifiers) => { send({ kind: "input", action, modifiers }); }, () => panelHasFocus, signal);
}

function stop(): void {
  running?.worker.terminate();
  running?.listeners.abort();
  running = undefined;
  hasEdits = false;
}

/** Starts anew with the model that was on show. Should that be the trouble, the next start has the teapot. */
function restart(): void {
  const model = shown;
  shown = undefined;
  stop();
  start();
  if (model !== undefined) {
    send({ kind: "open", model });
  }
}

function fail(heading: string, text: string): void {
  stop();
  for (const selector of ["canvas", "#banners", "#open", "#hint"]) {
    find(selector, HTMLElement).hidden = true;
  }
  find("#failure h2", HTMLElement).textContent = heading;
  find("#failure p", HTMLElement).textContent = text;
  find("#failure", HTMLElement).hidden = false;
}

function receive(message: ToPage): void {
  switch (message.kind) {
    case "status":
      show(message.status);
      break;
    case "shown":
      shown = message.model;
      break;
    case "choose":
      fileInput.click();
      break;
    case "download":
      download(message.name, message.contents);
      break;
    case "failed":
      fail("The viewer cannot draw here", `${message.cause}. ${NEEDS_WEBGPU}`);
      break;
    case "crashed":
      if (hasDrawn) {
        const loss = hasEdits ? " The unsaved edits are lost." : "";
        apology =
          `The viewer stopped (${message.cause}) and was started again. ` +
          `The model may need more than the 4 GB that a page can have; the native program has no such limit.${loss}`;
        restart();
      } else {
        fail("The viewer has stopped", `${message.cause}. Reload the page to start again.`);
      }
      break;
  }
}

function show(status: Status): void {
  if (status.title !== "") {
    document.title = status.title;
    hasDrawn = true;
  }
  hasEdits = status.hasEdits;
  panelHasFocus = status.hasFocus;
  nameDialog.show(status.prompt);
  find("canvas", HTMLCanvasElement).style.cursor = status.cursor;
  say(activity, status.activity ?? (hasDrawn ? undefined : "Starting…"));
  // Only a new worker can cut work short, and it would not have the edits.
  cancel.hidden = hasEdits || status.activity === undefined;
  say(notice, status.notice ?? apology);
  notice.classList.toggle("error", status.notice === undefined || status.isError);
}

function say(banner: HTMLElement, text: string | undefined): void {
  const words = banner.querySelector("span");
  // A screen reader would repeat text that is set again.
  if (words && words.textContent !== (text ?? "")) {
    words.textContent = text ?? "";
  }
  banner.hidden = text === undefined;
}

function open(files: GivenFile[]): void {
  if (files.length > 0) {
    apology = undefined;
    send({ kind: "open", model: files });
    find("canvas", HTMLCanvasElement).focus();
  }
}

fileInput.addEventListener("change", () => {
  open(chosen(fileInput.files));
  // Choosing the same file again is then a change too.
  fileInput.value = "";
});
cancel.addEventListener("click", restart);
find("#notice button", HTMLButtonElement).addEventListener("click", () => {
  apology = undefined;
  say(notice, undefined);
  send({ kind: "dismiss" });
});
window.addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dropping");
});
window.addEventListener("dragleave", () => { document.body.classList.remove("dropping"); });
window.addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  if (event.dataTransfer) {
    dropped(event.dataTransfer).then(open, (error: unknown) => { send({ kind: "warn", text: describe(error) }); });
  }
});
window.addEventListener("beforeunload", (event) => {
  if (hasEdits) {
    event.preventDefault();
  }
});

// TypeScript's own types do not know WebGPU yet.
const { gpu } = navigator as { gpu?: { requestAdapter(): Promise<unknown> } };
if (!gpu) {
  fail("This browser has no WebGPU", NEEDS_WEBGPU);
} else {
  // The worker starts at once, so that it is there for a file that comes meanwhile.
  start();
  if (!(await gpu.requestAdapter().catch(() => null))) {
    fail("This browser has no WebGPU adapter", NEEDS_WEBGPU);
  }
}
