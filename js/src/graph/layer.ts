/** SVG groups by key, which fade in and out. One that leaves at once stops counting as drawn. */

import { select } from "d3-selection";
import { attributes, svg } from "../dom";

/** In milliseconds, as in graph.css. */
export const FADE = 220;

export function layer<D>(name: string, key: (datum: D) => string, entered: (element: SVGGElement) => void = () => {}) {
  const el = svg("g");
  const all = () => select(el).selectAll<SVGGElement, D>(`.mvw-${name}`);

  function join(data: D[], fade: boolean, draw: (element: SVGGElement, datum: D) => void): void {
    function leave(this: SVGGElement): void {
      this.classList.replace(`mvw-${name}`, `mvw-${name}-leaving`);
      this.classList.add("mvw-vanishes");
      attributes(this, { "data-finding": null, "data-variable": null, tabindex: null, "aria-hidden": "true" });
      setTimeout(() => this.remove(), FADE);
    }
    all()
      .data(data, key)
      .join(
        (enter) =>
          enter
            .append("g")
            .attr("class", `mvw-${name}`)
            .classed("mvw-appears", fade)
            .each(function () {
              entered(this);
            }),
        (update) => update,
        (exit) => (fade ? exit.each(leave) : exit.remove()),
      )
      .each(function (datum) {
        draw(this, datum);
      });
  }
  return { el, all, join };
}
