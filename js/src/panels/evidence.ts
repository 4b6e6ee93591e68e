import { button, div, fill, html, menu } from "../dom";
import type { Evidence, Exhibit } from "../types";
import { chart } from "./chart";

export interface EvidenceActions {
  stability?: () => void;
  split?: (name: string) => void;
  select?: (key: string) => void;
}

function figure({ caption, charts, wide }: Exhibit): HTMLElement {
  const columns = charts.length > 3 ? 2 : charts.length;
  const row = html("div", { class: "mvw-charts", style: `--mvw-columns:${columns}`, "data-wide": wide });
  fill(row, ...charts.map((data) => chart(data, columns)));
  return html("figure", {}, html("figcaption", {}, caption), row);
}

export function evidencePanel(actions: EvidenceActions = {}) {
  const [head, figures, firmness, held] = [div("evidence-head"), div("figures"), div("stability"), div("held")];
  const splitBy = menu("Split by", (name) => actions.split?.(name));
  const splitter = html("label", { class: "mvw-split" }, "Split by", splitBy.el);
  const el = div("evidence", head, div("evidence-tools", splitter, firmness), held, figures);
  let drawn = "";

  function update(evidence: Evidence | null): void {
    const exhibits = [...(evidence?.split ? [evidence.split.exhibit] : []), ...(evidence?.exhibits ?? [])];
    const signature = JSON.stringify(exhibits);
    if (signature !== drawn) fill(figures, ...exhibits.map(figure));
    drawn = signature;
    splitter.hidden = !evidence?.splitters.length || !actions.split;
    if (!evidence) {
      fill(head, div("muted", "The evidence for a finding appears here."));
      fill(firmness);
      fill(held);
      return;
    }
    const { title, verdict, facts, warning, stability, splitters, split } = evidence;
    fill(
      head,
      html("h3", {}, title, verdict && html("span", { class: "mvw-badge" }, verdict)),
      div("facts", ...facts.map((fact) => html("span", {}, fact))),
      warning !== "" && div("warning", warning),
    );
    splitBy.update([["", "nothing"], ...splitters.map((name): [string, string] => [name, name])], split?.by ?? "");
    const together = (key: string) =>
      button("See all three together", () => actions.select?.(key), { class: "mvw-link" });
    fill(
      held,
      split && html("span", { role: "status" }, split.text, " "),
      split?.together ? together(split.together) : null,
    );
    const share = html("b", {}, `${Math.round(100 * (stability ?? 0))}%`);
    fill(
      firmness,
      stability !== null &&
        html("span", { role: "status" }, "Recurs in ", share, " of 50 subsamples of 80% of the rows."),
      stability === null &&
        !verdict &&
        actions.stability &&
        button("Check stability", actions.stability, { "data-focus": "stability" }),
    );
  }
  return { el, update };
}
