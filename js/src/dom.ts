/** Helpers that build elements and handle keys. Strings always become text nodes, so a name is never read as markup. */

type AttributeValue = string | number | boolean | null | undefined;
type Attributes = Record<string, AttributeValue>;
/** A child that is null, false, undefined or "" is left out. */
export type Child = Node | string | null | false | undefined;

/** Return an attribute's text, or null if the attribute should be absent. `true` gives an empty attribute. */
function attributeText(value: AttributeValue): string | null {
  if (value === false || value === null || value === undefined) return null;
  return value === true ? "" : String(value);
}

/** Set the given attributes of an element, and remove those whose value is false, null or undefined. */
export function setAttributes(element: Element, values: Attributes): void {
  for (const [name, value] of Object.entries(values)) {
    const text = attributeText(value);
    // Even setting the same value makes the browser work out the styles again.
    if (text === element.getAttribute(name)) continue;
    if (text === null) element.removeAttribute(name);
    else element.setAttribute(name, text);
  }
}

/** Leave out the children that stand for nothing, so that callers can write `condition && child`. */
function withoutBlanks(children: Child[]): (Node | string)[] {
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
  element.replaceChildren(...withoutBlanks(children));
  if (focusName === null) return;
  for (const control of element.querySelectorAll<HTMLElement>("[data-focus]")) {
    if (control.dataset.focus === focusName) control.focus({ preventScroll: true });
  }
}

/** Give a new element its attributes and children, and return it. */
function setUp<E extends Element>(element: E, values: Attributes, children: Child[]): E {
  setAttributes(element, values);
  element.append(...withoutBlanks(children));
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(tag: K, values: Attributes = {}, ...children: Child[]) {
  return setUp(document.createElement(tag), values, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(tag: K, values: Attributes = {}, ...children: Child[]) {
  return setUp(document.createElementNS("http://www.w3.org/2000/svg", tag), values, children);
}

/** Make a `div` of the class `mvw-<name>`. */
export function div(name: string, ...children: Child[]): HTMLDivElement {
  return html("div", { class: `mvw-${name}` }, ...children);
}

/** Make a button. A `class` among the attributes replaces the usual one. */
export function button(content: Child, onClick: () => void, values: Attributes = {}): HTMLButtonElement {
  const element = html("button", { type: "button", class: "mvw-button", ...values }, content);
  element.addEventListener("click", onClick);
  return element;
}

/** The text of each choice in a menu, by its value. */
export type Choices = Record<string, string>;

/**
 * Make a drop-down menu. Its `update` sets the choices and the chosen value, which is added if it is not among them.
 *
 * Choices whose values are numbers must come as pairs of value and text, since an object sorts integer keys.
 */
export function menu(label: string, onChange: (value: string) => void) {
  const el = html("select", { class: "mvw-input", "aria-label": label });
  el.addEventListener("change", () => onChange(el.value));
  let shownSignature = "";
  function update(choices: Choices | [string, string][], value: string): void {
    const entries = Array.isArray(choices) ? choices : Object.entries(choices);
    const isListed = entries.some(([name]) => name === value);
    const all = isListed ? entries : [...entries, [value, value]];
    const signature = JSON.stringify(all);
    // Replacing the options would close a list that is open.
    if (shownSignature !== signature) fill(el, ...all.map(([name, text]) => html("option", { value: name }, text)));
    shownSignature = signature;
    el.value = value;
  }
  return { el, update };
}

/** Return what has the keyboard's focus in the element's document or shadow root. */
export function focused(element: Element): Element | null {
  return (element.getRootNode() as Partial<DocumentOrShadowRoot>).activeElement ?? null;
}

/** Return the value, or the nearer bound if it lies outside them. */
export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** The step that each arrow key makes on the screen, where y runs downwards. */
export const ARROWS: Record<string, [x: number, y: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Say whether a key presses a control: Enter or Space do, but Shift+Enter and Ctrl+Enter run the notebook's cell. */
export function isPress({ key, shiftKey, ctrlKey }: KeyboardEvent): boolean {
  return (key === "Enter" && !shiftKey && !ctrlKey) || key === " ";
}

/** Stop the browser and the notebook around the widget from also acting on an event. */
export function consume(event: Event): void {
  event.preventDefault();
  event.stopPropagation();
}

/** Stop a key that the focused control uses from reaching the notebook, which would take Enter and the arrows. */
function shieldKey(event: KeyboardEvent): void {
  const target = event.target as Element;
  const runsCell = event.shiftKey && event.key === "Enter";
  const isShortcut = event.ctrlKey || event.metaKey || event.altKey || runsCell;
  const typing = target.matches("select, textarea, input[type=text]") && event.key !== "Escape";
  const pressing = target.matches("button, summary, input") && (event.key === "Enter" || event.key === " ");
  const choosing = target.matches("input[type=radio]") && event.key.startsWith("Arrow");
  const scrolling = target.matches(".mvw-panel") && (event.key === " " || /^(Arrow|Page|Home|End)/.test(event.key));
  if (!isShortcut && (typing || pressing || choosing || scrolling)) event.stopPropagation();
}

/**
 * Make a widget's outermost element. `kind` names the widget for the style sheet, as "explorer" or "handout" do.
 *
 * MathJax is turned off inside it, and so are the shortcuts of Lumino ("lm"), which JupyterLab is built on.
 */
export function root(kind: string, ...children: Child[]): HTMLDivElement {
  const classes = `mvw mvw-is-${kind} tex2jax_ignore mathjax_ignore`;
  const element = html("div", { class: classes, "data-lm-suppress-shortcuts": "true" }, ...children);
  element.addEventListener("keydown", shieldKey);
  return element;
}

/** Return a random name that no other widget on the page has, such as for a group of radio buttons. */
export function unique(): string {
  return `mvw${Math.random().toString(36).slice(2)}`;
}

/** Return a count with its noun, such as "1 note" or "1,200 notes". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Return a name in a form that cannot rearrange the sentence around it, if it is written from right to left. */
export function isolated(name: string): string {
  return /[\u0590-\u08ff\u202a-\u202e\u2066-\u2069]/.test(name) ? `\u2068${name}\u2069` : name;
}
