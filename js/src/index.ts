/** The bundle's entry: the `render` function that anywidget calls, and `handout` for the exported report. */

import type { RenderProps } from "@anywidget/types";
import { liveEvidence, livePicture, liveTests, selectionActions } from "./components";
import { html, root } from "./dom";
import { explorer } from "./explorer";
import { Kernel } from "./kernel";
import { alerts } from "./status";
import type { Traits } from "./types";

export { handout } from "./handout";

/** Build the kind of widget that Python names in the trait `_component`. */
function build(kernel: Kernel): HTMLElement {
  const component = kernel.get("_component");
  switch (component) {
    case "explorer":
      return explorer(kernel);
    case "picture": // The playground's graphs, which take no clicks.
      return root(component, livePicture(kernel));
    case "graph":
    case "matrix":
      return root(component, alerts(kernel), livePicture(kernel, selectionActions(kernel)));
    default: {
      const content = component === "evidence" ? liveEvidence(kernel) : liveTests(kernel);
      return root(component, alerts(kernel), html("div", { class: "mvw-panel", tabindex: 0 }, content));
    }
  }
}

export default {
  render({ model, el }: RenderProps<Traits>) {
    const kernel = new Kernel(model);
    el.append(build(kernel));
    return () => kernel.close();
  },
};
