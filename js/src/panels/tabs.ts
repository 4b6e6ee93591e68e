/** The tabs beside the picture, with a button that widens their panel. */

import { button, consume, div, focused, html, setAttributes } from "../dom";

/** Make a tab for each content, by name, and open the first. `onOpen` is given the name of each tab that opens. */
export function tabs(contents: Record<string, HTMLElement>, onOpen: (name: string) => void) {
  const entries = Object.entries(contents).map(([name, content], index) => ({
    name,
    tab: button(name, () => open(index), { class: "mvw-tab", role: "tab" }),
    panel: html("div", { class: "mvw-panel", role: "tabpanel", "aria-label": name, tabindex: 0 }, content),
  }));
  const list = html(
    "div",
    { class: "mvw-tabs", role: "tablist", "aria-label": "Panels" },
    ...entries.map(({ tab }) => tab),
  );
  let current = 0;

  function open(index: number): void {
    current = index;
    entries.forEach(({ name, tab, panel }, i) => {
      setAttributes(tab, { "aria-selected": String(i === index), tabindex: i === index ? 0 : -1 });
      panel.hidden = i !== index;
      if (i === index) onOpen(name);
    });
  }

  list.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowLeft" && event.key !== "ArrowRight") return;
    consume(event);
    const step = event.key === "ArrowLeft" ? -1 : 1;
    open((current + step + entries.length) % entries.length);
    entries[current]?.tab.focus();
  });
  const widen = button(
    "Widen",
    () => {
      setAttributes(widen, { "aria-pressed": String(el.classList.toggle("mvw-wide")) });
    },
    { class: "mvw-widen", "aria-label": "Widen the panel", title: "Widen the panel", "aria-pressed": "false" },
  );
  const el = div("side", div("tab-bar", list, widen), ...entries.map(({ panel }) => panel));
  open(0);

  /** Open a tab and scroll to its top. If the keyboard's focus was in the panel that closes, it moves to this one. */
  function openNamed(name: string): void {
    const hadFocus = entries[current]?.panel.contains(focused(el));
    open(entries.findIndex((entry) => entry.name === name));
    if (hadFocus) entries[current]?.panel.focus({ preventScroll: true });
    entries[current]?.panel.scrollTo(0, 0);
  }
  return { el, open: openNamed };
}
