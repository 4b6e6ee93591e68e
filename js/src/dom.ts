/** Building elements. Strings always become text nodes, so a name is never read as markup. */

type Attributes = Record<string, string | number | boolean | null | undefined>;
export type Child = Node | string | null | false | undefined;

export function attributes(element: Element, values: Attributes): void {
  for (const [name, value] of Object.entries(values)) {
    const text = value === false || value === null || value === undefined ? null : value === true ? "" : String(value);
    // Even setting the same value makes the browser work out the styles again.
    if (text === element.getAttribute(name)) continue;
    if (text === null) element.removeAttribute(name);
    else element.setAttribute(name, text);
  }
}

/** Leave out the children that stand for nothing, so that callers can write `condition && child`. */
function present(children: Child[]): (Node | string)[] {
  return children.filter((child): child is Node | string => Boolean(child));
}

/** The milliseconds after which a postponed `fill` tries again. */
const RETRY_DELAY = 50;
/** The timer of each element whose `fill` is postponed. */
const postponed = new WeakMap<Element, number>();

/**
 * Replace an element's children, without losing a click or the keyboard's focus.
 *
 * A control that is replaced between press and release loses its click. So while a button or a table row inside is
 * pressed, the change waits, and a later call supersedes it. The focus goes back to the new control that has the same
 * `data-focus` attribute as the old one.
 */
export function fill(element: Element, ...children: Child[]): void {
  clearTimeout(postponed.get(element));
  if (element.querySelector("button:active, tr:active")) {
    const timer = window.setTimeout(() => fill(element, ...children), RETRY_DELAY);
    postponed.set(element, timer);
    return;
  }
  const active = focused(element);
  const focusName = active && element.contains(active) ? active.getAttribute("data-focus") : null;
  element.replaceChildren(...present(children));
  if (focusName === null) return;
  for (const control of element.querySelectorAll<HTMLElement>("[data-focus]")) {
    if (control.dataset.focus === focusName) control.focus({ preventScroll: true });
  }
}

function made<E extends Element>(element: E, values: Attributes, children: Child[]): E {
  attributes(element, values);
  element.append(...present(children));
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(tag: K, values: Attributes = {}, ...children: Child[]) {
  return made(document.createElement(tag), values, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(tag: K, values: Attributes = {}, ...children: Child[]) {
  return made(document.createElementNS("http://www.w3.org/2000/svg", tag), values, children);
}

export function div(name: string, ...children: Child[]): HTMLDivElement {
  return html("div", { class: `mvw-${name}` }, ...children);
}

export function button(content: Child, onClick: () => void, values: Attributes = {}): HTMLButtonElement {
  const element = html("button", { type: "button", class: "mvw-button", ...values }, content);
  element.addEventListener("click", onClick);
  return element;
}

export type Choices = Record<string, string>;

export function menu(label: string, onChange: (value: string) => void) {
  const el = html("select", { class: "mvw-input", "aria-label": label });
  el.addEventListener("change", () => onChange(el.value));
  let listed = "";
  function update(choices: Choices | [string, string][], value: string): void {
    const entries = Array.isArray(choices) ? choices : Object.entries(choices);
    const all = entries.some(([name]) => name === value) ? entries : [...entries, [value, value]];
    // Replacing the options would close a list that is open.
    if (listed !== JSON.stringify(all)) fill(el, ...all.map(([name, text]) => html("option", { value: name }, text)));
    listed = JSON.stringify(all);
    el.value = value;
  }
  return { el, update };
}

export function focused(element: Element): Element | null {
  return (element.getRootNode() as Partial<DocumentOrShadowRoot>).activeElement ?? null;
}

export const ARROWS: Record<string, [x: number, y: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Enter or Space, but not the keys that run a cell. */
export function isPress({ key, shiftKey, ctrlKey }: KeyboardEvent): boolean {
  return (key === "Enter" && !shiftKey && !ctrlKey) || key === " ";
}

export function handled(event: Event): void {
  event.preventDefault();
  event.stopPropagation();
}

/** Notebooks take keys such as Enter and the arrows for themselves. Keep those that a control uses. */
function keepKey(event: KeyboardEvent): void {
  const target = event.target as Element;
  const plain = !(event.ctrlKey || event.metaKey || event.altKey || (event.shiftKey && event.key === "Enter"));
  const typing = target.matches("select, textarea, input[type=text]") && event.key !== "Escape";
  const pressing = target.matches("button, summary, input") && (event.key === "Enter" || event.key === " ");
  const choosing = target.matches("input[type=radio]") && event.key.startsWith("Arrow");
  const scrolling = target.matches(".mvw-panel") && /^(Arrow|Page|Home|End| )/.test(event.key);
  if (plain && (typing || pressing || choosing || scrolling)) event.stopPropagation();
}

export function root(kind: string, ...children: Child[]): HTMLDivElement {
  const classes = `mvw mvw-is-${kind} tex2jax_ignore mathjax_ignore`;
  const element = html("div", { class: classes, "data-lm-suppress-shortcuts": "true" }, ...children);
  element.addEventListener("keydown", keepKey);
  return element;
}

export function unique(): string {
  return `mvw${Math.random().toString(36).slice(2)}`;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
