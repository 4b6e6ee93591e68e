import type { RenderProps } from "@anywidget/types";
import { choosing, liveEvidence, livePicture, liveTests } from "./components";
import { html, root } from "./dom";
import { explorer } from "./explorer";
import { Kernel } from "./kernel";
import { alerts } from "./status";
import type { Traits } from "./types";

export { handout } from "./handout";

function build(kernel: Kernel): HTMLElement {
  const component = kernel.get("_component");
  if (component === "explorer") return explorer(kernel);
  if (component === "picture") return root(component, livePicture(kernel));
  if (component === "graph" || component === "matrix")
    return root(component, alerts(kernel), livePicture(kernel, choosing(kernel)));
  const content = component === "evidence" ? liveEvidence(kernel) : liveTests(kernel);
  return root(component, alerts(kernel), html("div", { class: "mvw-panel", tabindex: 0 }, content));
}

export default {
  render({ model, el }: RenderProps<Traits>) {
    const kernel = new Kernel(model);
    el.append(build(kernel));
    return () => kernel.close();
  },
};
