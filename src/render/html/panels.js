// Draws each context, stack or store as a list, with what the step took from it and put on it.

import { depths, ENTRIES, graph, MAP, make, partOf, run, thousands } from "./data.js";
import { branch, drawnBriefly, more } from "./terms.js";

/**
 * @import { Id, Step } from "./data.js"
 * @typedef {{key: Id, term: Id}} Entry Two states have an entry in common if its key is the same.
 */

/** How many entries are drawn at once: of those that are there, and of those that went. */
const [SHOWN, SHOWN_GONE] = [7, 3];

/**
 * The entries of a stack from its top, or those of a map from its last key. What is left is the
 * bottom of a stack, or anything that is neither.
 * @param {Id} id
 * @returns {{entries: Entry[], bottom?: Id}}
 */
function contents(id) {
  const entries = [];
  const top = branch(id);
  if (top?.form === MAP) {
    const pending = top.children;
    for (let key = pending.pop(); key !== undefined; key = pending.pop()) {
      const node = branch(key);
      if (node?.form === ENTRIES) pending.push(...node.children);
      else entries.push({ key, term: key });
    }
    return { entries };
  }
  let key = id;
  for (let cell = run.cells[key]; cell; cell = run.cells[key]) {
    entries.push({ key, term: cell[1] });
    key = cell[0];
  }
  return { entries, bottom: key };
}

/**
 * The first entries, and a button for the others.
 * @param {Entry[]} entries
 * @param {number} count
 * @param {(entry: Entry) => HTMLElement} draw
 * @returns {HTMLElement}
 */
function list(entries, count, draw) {
  const shown = entries.length > count + 1 ? entries.slice(0, count) : entries;
  const rest = entries.slice(shown.length);
  const items = make("div", "entries", ...shown.map(draw));
  if (rest.length > 0) {
    const text = `${thousands(rest.length)} more`;
    items.append(more(text, "Show more entries", () => list(rest, Math.min(4 * count, 500), draw)));
  }
  return items;
}

/**
 * @param {Step} step
 * @param {string} label
 */
export function panel(step, label) {
  const [old, id] = [partOf(step.before, label), partOf(step.after, label)];
  const heading = make("h3", "", make("var", "", label));
  const section = make("section", "panel", heading);
  section.dataset.label = label;
  if (id === undefined) {
    section.classList.add("absent");
    heading.append(make("small", "", "not in this configuration"));
    return section;
  }
  const { entries, bottom } = contents(id);
  const before = old === undefined ? entries : contents(old).entries;
  const [had, has] = [before, entries].map((all) => new Set(all.map(({ key }) => key)));
  const isCaptured = step.rule?.captures.includes(label) ?? false;
  const isStack = run.stacks.includes(label);
  /** @param {Entry} entry */
  const draw = ({ key, term }) => {
    const change = has.has(key) ? (had.has(key) ? "" : "new") : "gone";
    const tag = change === "gone" ? "del" : change === "new" ? "ins" : "div";
    const item = make(tag, "entry", drawnBriefly(term, `${label} ${key}`));
    if (isStack && graph.names[key]) item.prepend(make("small", "", graph.names[key]));
    item.classList.toggle("captured", isCaptured && had.has(key));
    return item;
  };
  // A store's changes come first, wherever their keys are.
  const changed = entries.filter(({ key }) => !had.has(key));
  const gone = before.filter(({ key }) => !has.has(key));
  section.append(
    list(gone, SHOWN_GONE, draw),
    list([...changed, ...entries.filter(({ key }) => had.has(key))], SHOWN, draw),
  );
  if (bottom !== undefined) {
    const last = make("div", isStack ? "bottom" : "entry", drawnBriefly(bottom, label));
    last.classList.toggle("captured", isCaptured);
    section.append(last);
  }
  if (isStack) heading.append(make("small", "", `depth ${thousands(depths[id])}`));
  if (isCaptured) heading.append(make("span", "badge capture", "captured"));
  return section;
}
