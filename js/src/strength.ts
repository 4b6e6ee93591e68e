/** The slider for the least strength, from 0 to 1, that a significant tuple must have to count as a finding. */

import { clamp, consume, div, html, setAttributes } from "./dom";
import { numberBox } from "./numberBox";

const NAME = "Minimum strength";
/** How far each key moves the slider. Home and End reach its ends from anywhere. */
const STEPS: Record<string, number> = {
  ArrowRight: 0.05,
  ArrowUp: 0.05,
  ArrowLeft: -0.05,
  ArrowDown: -0.05,
  PageUp: 0.2,
  PageDown: -0.2,
  Home: -1,
  End: 1,
};

/** Make the slider and its box. `onChange` is given each value that the user asks for, and `update` shows one. */
export function strengthSlider(onChange: (value: number) => void) {
  const range = html("input", { type: "range", class: "mvw-range", min: 0, max: 1, step: 0.01, "aria-label": NAME });
  const box = numberBox(
    (value) => (value >= 0 && value <= 1 ? "" : "Type a number from 0 to 1, such as 0.3."),
    onChange,
  );
  range.addEventListener("input", () => onChange(range.valueAsNumber));
  range.addEventListener("keydown", (event) => {
    const step = STEPS[event.key];
    if (step === undefined) return;
    consume(event);
    const inHundredths = Math.round(100 * (range.valueAsNumber + step));
    onChange(clamp(inHundredths / 100, 0, 1));
  });
  function update(value: number): void {
    range.value = String(value);
    setAttributes(range, { "aria-valuetext": value });
    box.update(value, "Value of the least strength");
  }
  return { el: div("slider", div("slider-name", NAME), range, box.el), update };
}
