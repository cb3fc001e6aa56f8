// The depth of one stack over the run, with its captures and jumps.

import { byId, depths, partOf, steps, thousands } from "./data.js";

/** @import { Rule } from "./data.js" */

/** The size of the plot in its own units. A long run puts several steps in each column. */
const [WIDTH, HEIGHT] = [1000, 100];

/** @param {string | null} label */
export function plot(label) {
  let depth = 0;
  // A configuration without this stack leaves the line where it is.
  const series = steps.map(({ after }) => {
    const id = label === null ? undefined : partOf(after, label);
    if (id !== undefined) depth = depths[id];
    return depth;
  });
  const peak = series.reduce((most, next) => Math.max(most, next), 0);
  /** @param {number} index */
  const x = (index) =>
    Math.max(0, Math.min(WIDTH, Math.round((index * WIDTH) / Math.max(1, steps.length - 1))));
  /** @param {number} index */
  const y = (index) => Math.round(HEIGHT - (series[index] * HEIGHT) / Math.max(1, peak));

  /**
   * For each column, its highest and lowest point and where the line leaves it.
   * @type {Map<number, number[]>}
   */
  const columns = new Map();
  for (const index of series.keys()) {
    const [column, level] = [x(index - 0.5), y(index)];
    const [high, low] = columns.get(column) ?? [level, level];
    columns.set(column, [Math.min(high, level), Math.max(low, level), level]);
  }
  const line = [...columns].map(([at, levels]) => `H${at}V${levels.join("V")}`).join("");
  const outline = `M0 ${series.length > 0 ? y(0) : HEIGHT}${line}H${WIDTH}`;

  /** @param {(rule: Rule) => boolean} test */
  const marks = (test) => {
    const points = steps.map(({ rule }, index) =>
      rule && test(rule) ? `M${x(index)} ${y(index)}h0` : "",
    );
    return [...new Set(points)].join("");
  };
  const paths = {
    outline,
    area: `${outline}V${HEIGHT}H0Z`,
    captures: marks((rule) => rule.captures.length > 0),
    jumps: marks((rule) => rule.jumps),
  };
  for (const [id, path] of Object.entries(paths)) byId(id).setAttribute("d", path);
  const marked = steps.filter(({ rule }) => rule?.jumps || rule?.captures.length).length;
  byId("plot").classList.toggle("crowded", marked > 60);
  byId("peak").textContent = label === null ? "" : `up to ${thousands(peak)}`;
}
