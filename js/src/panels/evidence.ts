import { button, div, fill, html, refill } from "../dom";
import type { Evidence, Exhibit } from "../types";
import { chart } from "./chart";

function figure({ caption, charts, wide }: Exhibit): HTMLElement {
  const columns = charts.length === 4 ? 2 : Math.min(charts.length, 3);
  const row = html("div", { class: "mvw-charts", style: `--mvw-columns:${columns}`, "data-wide": wide });
  fill(row, ...charts.map((data) => chart(data, columns > 1)));
  return html("figure", {}, html("figcaption", {}, caption), row);
}

export function evidencePanel(onStability?: () => void) {
  const [head, figures, foot] = [div("evidence-head"), div("figures"), div("stability")];
  const el = div("evidence", head, foot, figures);
  let drawn = "";

  function update(evidence: Evidence | null): void {
    const signature = JSON.stringify(evidence?.exhibits ?? []);
    if (signature !== drawn) fill(figures, ...(evidence?.exhibits ?? []).map(figure));
    drawn = signature;
    if (!evidence) {
      fill(head, div("muted", "The evidence for a finding appears here."));
      fill(foot);
      return;
    }
    const { title, significant, facts, warning, stability } = evidence;
    fill(
      head,
      html("h3", {}, title, !significant && html("span", { class: "mvw-badge" }, "not significant")),
      div("facts", ...facts.map((fact) => html("span", {}, fact))),
      warning !== "" && div("warning", warning),
    );
    refill(
      foot,
      stability !== null &&
        html(
          "span",
          { role: "status" },
          "Recurs in ",
          html("b", {}, `${Math.round(100 * stability)}%`),
          " of 50 subsamples of 80% of the rows.",
        ),
      stability === null &&
        significant &&
        onStability &&
        button("Check stability", onStability, { "data-focus": "stability" }),
    );
  }
  return { el, update };
}
