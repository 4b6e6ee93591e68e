import { attributes, button, div, handled, html } from "../dom";

export function tabs(contents: Record<string, HTMLElement>, onOpen: (name: string) => void): HTMLElement {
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
      attributes(tab, { "aria-selected": String(i === index), tabindex: i === index ? 0 : -1 });
      panel.hidden = i !== index;
      if (i === index) onOpen(name);
    });
  }

  list.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: entries.length - 1, ArrowRight: 1 }[event.key];
    if (!step) return;
    handled(event);
    open((current + step) % entries.length);
    entries[current]?.tab.focus();
  });
  open(0);
  return div("side", list, ...entries.map(({ panel }) => panel));
}
