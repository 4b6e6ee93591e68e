/** What Python sends. tests/widgets/test_payloads.py checks real payloads against these types. */

export type Point = [x: number, y: number];
export type StructureName = "clustered" | "full";

export interface SceneNode {
  id: string;
  kind: "variable" | "finding" | "cluster";
  name: string;
  lines: string[];
  x: number;
  y: number;
  w: number;
  h: number;
}

export interface SceneFinding {
  key: string;
  title: string;
  detail: string;
  order: number;
  variables: string[];
  /** The ids of all its variables, also those inside its clusters. */
  covers: string[];
  /** Its dependency node; null for a plain edge between its two ends. */
  node: string | null;
  ends: string[];
  bend: number;
  label: string;
  labelAt: number | null;
  flagged: boolean;
  verdict: "" | "hit" | "miss" | "false";
  width: number;
  colour: string;
  ink: string;
}

export interface Hull {
  id: string;
  pad: number;
  nodes: string[];
}

export interface Scene {
  box: [x: number, y: number, width: number, height: number];
  nodes: SceneNode[];
  findings: SceneFinding[];
  ties: [string, string][];
  hulls: Hull[];
  legend: { order: number; colour: string; ink: string }[];
  hidden: number;
  status: string[];
  empty: string[];
  notes: string[];
}

export interface Axis {
  label: string;
  ticks: { at: number; text: string }[];
}

/** All coordinates run from 0 to 1, with y upwards. */
export interface Chart {
  title: string;
  x: Axis;
  y: Axis;
  points: Point[];
  cells: [left: number, bottom: number, right: number, top: number, shade: number][];
  names: { x: number; y: number; width: number; text: string }[];
  rules: [x0: number, y0: number, x1: number, y1: number][];
}

export interface Exhibit {
  caption: string;
  charts: Chart[];
  wide: boolean;
}

export interface Summary {
  title: string;
  significant: boolean;
  facts: string[];
  warning: string;
}

export interface Evidence extends Summary {
  key: string;
  stability: number | null;
  exhibits: Exhibit[];
}

export interface TestRow {
  key: string;
  title: string;
  order: number;
  colour: string;
  statistic: number;
  pvalue: string;
  adjusted: string;
  significant: boolean;
}

export interface Tests {
  total: number;
  start: number;
  pageSize: number;
  rows: TestRow[];
  bars: (TestRow & { critical: number | null })[];
}

export interface Query {
  sort: "order" | "statistic" | "pvalue" | "adjusted_pvalue";
  descending: boolean;
  page: number;
}

export interface Column {
  name: string;
  kind: string;
  missing: number;
  used: boolean;
  group: string;
  notes: string[];
}

export type ColumnEdit = { used: boolean } | { kind: string } | { group: string };

export interface Segment {
  low: number;
  high: number;
  count: number;
}

export interface Ribbon {
  low: number;
  high: number;
  segments: Segment[];
}

export interface Activity {
  /** There is work left, for which the browser should ask. */
  pending: boolean;
  /** The user is waiting for it. */
  busy: boolean;
  label: string;
  fraction: number;
  stale: boolean;
  error: string;
}

export interface Menus {
  psi: string;
  psis: string[];
  custom: boolean;
  methods: { name: string; usesC: boolean }[];
  examples: { name: string; about: string }[];
}

export interface ViewTraits {
  _component: "explorer" | "graph" | "dependogram" | "evidence" | "picture";
  labels: string;
  graph_layout: string;
  _selected: string | null;
  _moved: Record<string, Point> | null;
  _order: number;
  _show_all: boolean;
  _query: Query | null;
  _scene: Scene | null;
  _evidence: Evidence | null;
  _tests: Tests | null;
  _activity: Activity;
  /** The values that the picture was drawn with. */
  _applied: Partial<Traits>;
}

export interface Traits extends ViewTraits {
  structure: StructureName;
  method: string;
  alpha: number;
  max_order: number | null;
  adjust: string;
  scope: string;
  n_resamples: number | null;
  c: number;
  beta: number;
  _ribbon: Ribbon | null;
  _columns: Column[] | null;
  _deeper: { order: number; cost: string } | null;
  _menus: Menus;
}

export type Request =
  | { do: "tick" | "resync" | "stop" | "resume" | "stability" | "code" | "arrange" }
  | { do: "psi" | "example"; name: string }
  | { do: "column"; name: string; edit: ColumnEdit }
  | { do: "export"; format: string; includeData: boolean }
  | { do: "upload"; name: string; size: number; start: number };

export interface Handout {
  structure: StructureName;
  method: string;
  usesC: boolean;
  /** α, or C. */
  dial: number;
  low: number;
  high: number;
  paths: Record<
    StructureName,
    { segment: Segment; scene: Scene; summaries: Record<string, Summary>; featured: string }[]
  >;
  exhibits: Record<string, Exhibit[]>;
}
