// Asks for the name of a download. A field in the canvas would bring up no soft keyboard.

import type { Prompt } from "./messages.js";

export class NameDialog {
  private readonly field: HTMLInputElement;
  /** Whether the viewer's present question has been put. It lingers in a status or two after its answer. */
  private hasAsked = false;

  /** `answer` gets the name, or nothing if the user cancels. */
  constructor(
    private readonly dialog: HTMLDialogElement,
    answer: (name: string | undefined) => void,
  ) {
    this.field = this.part("input") as HTMLInputElement;
    this.part(".cancel").addEventListener("click", () => { dialog.close(); });
    this.part("form").addEventListener("submit", (event) => {
      event.preventDefault();
      dialog.close("yes");
    });
    dialog.addEventListener("close", () => { answer(dialog.returnValue === "yes" ? this.field.value : undefined); });
  }

  /** Follows the viewer's question, or the lack of one. */
  show(prompt: Prompt | undefined): void {
    if (prompt && !this.hasAsked) {
      this.part("h2").textContent = prompt.heading;
      this.part("[type=submit]").textContent = prompt.verb;
      this.part(".formats").replaceChildren(...prompt.extensions.map((extension) => this.button(extension)));
      this.field.value = prompt.name;
      this.dialog.returnValue = "";
      this.dialog.showModal();
      this.field.setSelectionRange(0, prompt.name.lastIndexOf("."));
    }
    this.hasAsked = prompt !== undefined;
  }

  /** One that gives the name this `extension`. */
  private button(extension: string): HTMLButtonElement {
    const button = document.createElement("button");
    button.type = "button";
    button.textContent = extension.toUpperCase();
    button.addEventListener("click", () => {
      this.field.value = `${this.field.value.trim().replace(/\.[a-z]\w*$/i, "")}.${extension}`;
    });
    return button;
  }

  private part(selector: string): HTMLElement {
    const element = this.dialog.querySelector<HTMLElement>(selector);
    if (!element) {
      throw new Error(`the prompt has no ${selector}`);
    }
    return element;
  }
}
