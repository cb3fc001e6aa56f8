// The data that mod.rs writes, and what follows from it.

/**
 * @typedef {number} Id A position in `Graph.nodes`. A node's children come before it.
 *
 * @typedef {object} Slot Where a child stands, which decides its parentheses.
 * @property {number} lowest The lowest level that needs none.
 * @property {boolean | null} followed Whether more comes after it. If null, as for its parent.
 *
 * @typedef {object} Graph
 * @property {{level: number, items: (string | Slot)[]}[]} forms
 * @property {(string | [number, ...Id[]])[]} nodes A leaf's text, or a form and its children.
 * @property {Record<Id, string | undefined>} names
 * @property {Id} hole
 *
 * @typedef {{name: string, text: string, captures: string[], jumps: boolean}} Rule
 * @typedef {{heading: string | null, labels: string[]}} Mode
 *
 * @typedef {object} Run
 * @property {string} engine
 * @property {string} description
 * @property {string} program
 * @property {boolean} isMachine
 * @property {[string, string]} angles The brackets around a configuration.
 * @property {number} layers How many contexts follow the focus of a calculus.
 * @property {string[]} panels The labels of the parts that are drawn as lists.
 * @property {string[]} stacks Those among them that are stacks.
 * @property {string | null} dump
 * @property {Rule[]} rules
 * @property {Mode[]} modes
 * @property {{outcome: string, value: Id | null, message: string | null} | null} end
 * @property {Record<Id, [rest: Id, entry: Id, ...frameAndSaved: Id[]] | undefined>} cells
 * @property {Graph} graph
 *
 * @typedef {[number: number, rule: number | null, mode: number, after: Id[], before: Id[]]} Row
 *
 * @typedef {{mode: Mode, parts: Id[]}} State
 * @typedef {{number: number, rule?: Rule, before?: State, after: State}} Step
 */

/** The positions in `Graph.forms` of `C[F]`, of a map, and of two runs of its entries. */
export const [INDEX, MAP, ENTRIES] = [0, 1, 2];

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * Strings become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @param {number} count */
export const thousands = (count) => count.toLocaleString("en");

/** @type {{run: Run, steps: Row[]}} */
const data = JSON.parse(byId("data").textContent ?? "");
export const run = data.run;
export const graph = run.graph;

/** @type {Step[]} */
export const steps = data.steps.map(([number, rule, mode, after, contracted], index) => {
  const previous = data.steps[index - 1];
  const step = {
    number,
    rule: run.rules[rule ?? -1],
    after: { mode: run.modes[mode], parts: after },
  };
  if (contracted.length > 0) return { ...step, before: { ...step.after, parts: contracted } };
  if (previous?.[0] !== number - 1) return step;
  return { ...step, before: { mode: run.modes[previous[2]], parts: previous[3] } };
});

/**
 * @param {State | undefined} state
 * @param {string} label
 * @returns {Id | undefined}
 */
export function partOf(state, label) {
  return state?.parts[state.mode.labels.indexOf(label, run.isMachine ? 0 : 1)];
}

/** The number of entries of each node that is a stack. */
export const depths = new Uint32Array(graph.nodes.length);
for (let id = 0; id < depths.length; id++) {
  const cell = run.cells[id];
  if (cell) depths[id] = depths[cell[0]] + 1;
}
