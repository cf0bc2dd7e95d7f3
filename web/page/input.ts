// Listens to the canvas on behalf of the worker, which has no events of its own.

import type { Action, Modifiers, Phase, Size } from "./messages.js";

type Send = (action: Action, modifiers?: Modifiers) => void;

/** With Ctrl or Command, these are the viewer's. The browser keeps the rest, such as reloading. */
const SHORTCUTS: ReadonlySet<string> = new Set(["o", "s", "e", "z", "y", "a", "1", "3", "7"]);

function modifiersOf(event: MouseEvent | KeyboardEvent): Modifiers {
  return { alt: event.altKey, ctrl: event.ctrlKey, shift: event.shiftKey, meta: event.metaKey };
}

/** Sends what the user does until `signal` is aborted. */
export function listen(canvas: HTMLCanvasElement, send: Send, panelHasFocus: () => boolean, signal: AbortSignal): void {
  const pointer = (phase: Phase) => (event: PointerEvent): void => {
    const box = canvas.getBoundingClientRect();
    const place = { x: event.clientX - box.left, y: event.clientY - box.top };
    const modifiers = modifiersOf(event);
    if (phase === "down") {
      // A drag goes on outside the canvas.
      canvas.setPointerCapture(event.pointerId);
      canvas.focus();
    }
    if (event.pointerType === "touch") {
      send({ kind: "touch", ...place, finger: event.pointerId, phase }, modifiers);
      return;
    }
    send({ kind: "hover", ...place }, modifiers);
    if (event.type === "pointercancel") {
      send({ kind: "button", ...place, button: 0, pressed: false }, modifiers);
    } else if (event.button >= 0) {
      // A second button comes as a move. In `buttons`, the right one comes before the middle one.
      const pressed = (event.buttons & ([1, 4, 2][event.button] ?? 0)) !== 0;
      send({ kind: "button", ...place, button: event.button, pressed }, modifiers);
    }
  };
  const leave = (event: PointerEvent): void => {
    if (event.pointerType !== "touch") {
      send({ kind: "leave" });
    }
  };
  const wheel = (event: WheelEvent): void => {
    event.preventDefault();
    const inPixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL;
    send({ kind: "wheel", x: event.deltaX, y: event.deltaY, inPixels }, modifiersOf(event));
  };
  const key = (event: KeyboardEvent): void => {
    // Tab goes round the panel. Shift+Tab leaves the canvas, once Escape has taken the focus off the panel.
    const isForPanel = event.target === canvas && (!event.shiftKey || panelHasFocus());
    if (!(event.key === "Tab" ? isForPanel : isForViewer(event))) {
      return;
    }
    event.preventDefault();
    const pressed = event.type === "keydown";
    send({ kind: "key", name: event.key, code: event.code, pressed, repeat: event.repeat }, modifiersOf(event));
  };
  const paste = (event: ClipboardEvent): void => {
    if (!isInDialog(event)) {
      send({ kind: "paste", text: event.clipboardData?.getData("text") ?? "" });
    }
  };
  canvas.addEventListener("pointerdown", pointer("down"), { signal });
  canvas.addEventListener("pointermove", pointer("move"), { signal });
  canvas.addEventListener("pointerup", pointer("up"), { signal });
  canvas.addEventListener("pointercancel", pointer("up"), { signal });
  canvas.addEventListener("pointerleave", leave, { signal });
  canvas.addEventListener("wheel", wheel, { signal, passive: false });
  canvas.addEventListener("contextmenu", (event) => { event.preventDefault(); }, { signal });
  window.addEventListener("keydown", key, { signal });
  window.addEventListener("keyup", key, { signal });
  window.addEventListener("paste", paste, { signal });
  window.addEventListener("focus", () => { send({ kind: "focus", isFocused: true }); }, { signal });
  window.addEventListener("blur", () => { send({ kind: "focus", isFocused: false }); }, { signal });
}

function isInDialog(event: Event): boolean {
  return event.target instanceof Element && event.target.closest("dialog") !== null;
}

function isForViewer(event: KeyboardEvent): boolean {
  if (isInDialog(event)) {
    return false;
  }
  if (event.ctrlKey || event.metaKey) {
    const place = event.code.replace(/^(Key|Digit)/, "");
    const letter = /^[a-z]$/i.test(event.key) ? event.key : place;
    return SHORTCUTS.has(letter.toLowerCase());
  }
  const isOnControl = event.target instanceof HTMLButtonElement || event.target instanceof HTMLInputElement;
  if (isOnControl && (event.key === "Enter" || event.key === " ")) {
    return false;
  }
  // Of the function keys, the viewer uses only F12.
  return !event.altKey && !/^(F\d|F1[01])$/.test(event.key);
}

/** Reports the size of `canvas` now and whenever it or the screen's density changes. */
export function measure(canvas: HTMLCanvasElement, report: (size: Size) => void, signal: AbortSignal): void {
  const update = (): void => {
    const density = window.devicePixelRatio;
    const box = canvas.getBoundingClientRect();
    report({ width: Math.round(box.width * density), height: Math.round(box.height * density), density });
  };
  const followDensity = (): void => {
    update();
    const query = matchMedia(`(resolution: ${window.devicePixelRatio.toString()}dppx)`);
    query.addEventListener("change", followDensity, { signal, once: true });
  };
  const observer = new ResizeObserver(update);
  observer.observe(canvas);
  signal.addEventListener("abort", () => { observer.disconnect(); });
  followDensity();
}
