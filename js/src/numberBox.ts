/** The box beside a slider, for typing a value. */

import { attributes, focused, html } from "./dom";

/** `problemWith` says what to type instead, or returns "". */
export function numberBox(problemWith: (value: number) => string, onChange: (value: number) => void) {
  const el = html("input", { type: "text", class: "mvw-input mvw-number", inputmode: "decimal", size: 6 });
  const problem = html("div", { class: "mvw-problem", role: "alert" });
  let shown = "";

  function complain(text: string): void {
    problem.textContent = text;
    if (text) el.parentElement?.append(problem);
    else problem.remove();
    attributes(el, { "aria-invalid": text ? "true" : null });
  }

  el.addEventListener("change", () => {
    const text = el.value.trim().replace(",", ".");
    const value = text.endsWith("%") ? Number(text.slice(0, -1)) / 100 : Number(text);
    complain(problemWith(value));
    if (!problem.textContent) onChange(value);
  });

  /** What is being typed stays, unless the value has changed. */
  function update(value: number, name: string): void {
    attributes(el, { "aria-label": name });
    if (shown !== `${name} ${value}` || (focused(el) !== el && !problem.textContent)) {
      el.value = String(Number(value.toPrecision(6)));
      complain("");
    }
    shown = `${name} ${value}`;
  }
  return { el, update };
}
