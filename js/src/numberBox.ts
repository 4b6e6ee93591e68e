/** The box beside a slider, for typing a value. */

import { focused, html, setAttributes } from "./dom";

/**
 * Make the box. It takes "0.05", "0,05" and "5%" alike.
 *
 * `problemWith` says what to type instead of a value, or returns "". Only values with no problem reach `onChange`.
 */
export function numberBox(problemWith: (value: number) => string, onChange: (value: number) => void) {
  const el = html("input", { type: "text", class: "mvw-input mvw-number", inputmode: "decimal", size: 6 });
  const problem = html("div", { class: "mvw-problem", role: "alert" });
  let shown = "";

  /** Show a problem beside the box, or clear it with "". */
  function complain(text: string): void {
    problem.textContent = text;
    if (text) el.parentElement?.append(problem);
    else problem.remove();
    setAttributes(el, { "aria-invalid": text ? "true" : null });
  }

  el.addEventListener("change", () => {
    const text = el.value.trim().replace(",", ".");
    const value = text.endsWith("%") ? Number(text.slice(0, -1)) / 100 : Number(text);
    complain(problemWith(value));
    if (!problem.textContent) onChange(value);
  });

  /**
   * Show a value, under a name for screen readers. Text that is being typed or was refused stays, until they change.
   */
  function update(value: number, name: string): void {
    setAttributes(el, { "aria-label": name });
    const hasChanged = shown !== `${name} ${value}`;
    const isBeingEdited = focused(el) === el || Boolean(problem.textContent);
    if (hasChanged || !isBeingEdited) {
      el.value = String(Number(value.toPrecision(6)));
      complain("");
    }
    shown = `${name} ${value}`;
  }
  return { el, update };
}
