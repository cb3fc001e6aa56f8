// Shows one step, and moves between steps.

import { byId, graph, make, partOf, run, steps, thousands } from "./data.js";
import { panel } from "./panels.js";
import { plot } from "./plot.js";
import { closure, configuration, drawn } from "./terms.js";

/** @import { Rule, Step } from "./data.js" */

const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const numberField = /** @type {HTMLInputElement} */ (byId("number"));
const last = steps.length - 1;
/** A position in `steps`. It is not the step's number if the trace leaves steps out. */
let current = 0;
let addressTimer = 0;

/** @param {Rule} rule */
const captures = (rule) => rule.captures.length > 0;
/** @param {Rule} rule */
const jumps = (rule) => rule.jumps;

/**
 * @param {string} title
 * @param {Node} content
 */
function row(title, content) {
  const detail = make("dd", "", content);
  detail.id = title.replaceAll(" ", "-");
  return [make("dt", "", title), detail];
}

/** @param {Step} step */
function terms({ rule, before, after }) {
  if (run.isMachine) {
    const old = before ? row("before", configuration(before, after, "redex")) : [];
    return [...old, ...row(rule ? "after" : "start", configuration(after, before, "contractum"))];
  }
  if (!before) return row("start", closure(after, ""));
  return [
    ...row("before", closure(before, "redex")),
    ...row("after", closure(after, "contractum")),
  ];
}

function ending() {
  if (!run.end) return [];
  const { outcome, value, message } = run.end;
  return row(outcome, value === null ? make("pre", "", message ?? "") : drawn(value, "value"));
}

/**
 * A step's capture or jump in words, with a link from a jump to the capture that it goes back to.
 * @param {number} index
 * @returns {(Node | string)[]}
 */
function effect(index) {
  const { rule, before, after } = steps[index];
  const words = [];
  if (rule && captures(rule)) {
    const what = rule.captures.map((label) => {
      const name = graph.names[partOf(before ?? after, label) ?? -1];
      return name ? `${label} as ${name}` : label;
    });
    words.push(make("span", "badge capture", "capture"), ` Saves ${what.join(" and ")}. `);
  }
  if (rule?.jumps) {
    /** @param {Step} step */
    const savedThis = (step) =>
      step.rule !== undefined &&
      captures(step.rule) &&
      step.rule.captures.every((label) => partOf(step.before, label) === partOf(after, label));
    const origin = steps.findLast((step, at) => at < index && savedThis(step));
    words.push(make("span", "badge jump", "jump"));
    if (origin?.rule) {
      const link = make("a", "", `step ${thousands(origin.number)}`);
      link.href = `#${origin.number}`;
      words.push(` Puts back ${origin.rule.captures.join(" and ")}, as saved at `, link, ".");
    }
  }
  return words;
}

/** @param {number} index */
function show(index) {
  current = Math.max(0, Math.min(last, index));
  const step = steps[current];
  const gap = step.number > (steps[current - 1]?.number ?? 0) + 1 ? "⋮ " : "";
  byId("link").textContent = step.rule ? `${gap}Step ${thousands(step.number)}` : "Start";
  byId("link").setAttribute("href", `#${step.number}`);
  byId("rule").textContent = step.rule?.name ?? "";
  byId("rule-text").textContent = step.rule?.text ?? "";
  byId("terms").replaceChildren(...terms(step), ...(current === last ? ending() : []));
  byId("effect").replaceChildren(...effect(current));
  byId("panels").replaceChildren(...run.panels.map((label) => panel(step, label)));
  for (const [rule, button] of ruleButtons) {
    button.setAttribute("aria-current", String(rule === step.rule));
  }
  for (const [id, end] of Object.entries({ first: 0, back: 0, forward: last, last })) {
    byId(id).setAttribute("aria-disabled", String(current === end));
  }
  numberField.value = String(step.number);
  slider.value = String(current);
  slider.setAttribute("aria-valuetext", `${step.number} ${step.rule?.name ?? "start"}`);
}

/**
 * Shows a step, and soon after puts it in the address: browsers limit how often that may change.
 * @param {number} index
 */
function go(index) {
  show(index);
  clearTimeout(addressTimer);
  addressTimer = window.setTimeout(
    () => history.replaceState(null, "", `#${steps[current].number}`),
    150,
  );
}

/**
 * The position of the first step that has at least this number.
 * @param {number} number
 */
function positionOf(number) {
  const index = steps.findIndex((step) => !(step.number < number));
  return index < 0 ? last : index;
}

/**
 * Goes to the nearest step whose rule passes `test`, past the end and around if need be.
 * @param {(rule: Rule) => boolean} test
 * @param {{shiftKey: boolean}} event Shift goes back.
 */
function seek(test, { shiftKey }) {
  for (let distance = 1; distance <= steps.length; distance++) {
    const index = (current + steps.length + (shiftKey ? -distance : distance)) % steps.length;
    const { rule } = steps[index];
    if (rule && test(rule)) return go(index);
  }
}

/** @type {Record<string, ((event: {shiftKey: boolean}) => void) | undefined>} */
const actions = {
  home: () => go(0),
  arrowleft: () => go(current - 1),
  arrowright: () => go(current + 1),
  pageup: () => go(current - 1),
  pagedown: () => go(current + 1),
  " ": ({ shiftKey }) => go(current + (shiftKey ? -1 : 1)),
  end: () => go(last),
  r: (event) => seek((rule) => rule === steps[current].rule, event),
  c: (event) => seek(captures, event),
  j: (event) => seek(jumps, event),
};

const ruleButtons = new Map(
  run.rules.map((rule) => {
    const uses = steps.filter((step) => step.rule === rule).length;
    const kind = jumps(rule) ? "jump" : captures(rule) ? "capture" : "";
    const button = make(
      "button",
      "",
      make("span", kind, rule.name),
      make("small", "", thousands(uses)),
    );
    button.title = rule.text;
    button.disabled = uses === 0;
    button.addEventListener("click", (event) => seek((other) => other === rule, event));
    return [rule, button];
  }),
);

function offerPlots() {
  const buttons = run.stacks.map((label) => make("button", "", label));
  /** @param {string | null} label */
  const choose = (label) => {
    plot(label);
    for (const [at, button] of buttons.entries()) {
      button.setAttribute("aria-pressed", String(run.stacks[at] === label));
    }
  };
  for (const [at, button] of buttons.entries()) {
    button.addEventListener("click", () => choose(run.stacks[at]));
  }
  byId("plotted").append(...buttons);
  byId("plotted").hidden = buttons.length === 0;
  byId("next-capture").hidden = !steps.some(({ rule }) => rule && captures(rule));
  byId("next-jump").hidden = !steps.some(({ rule }) => rule?.jumps);
  choose(run.dump);
}

function listen() {
  const buttons = {
    first: "home",
    back: "arrowleft",
    forward: "arrowright",
    last: "end",
    "next-capture": "c",
    "next-jump": "j",
  };
  for (const [id, key] of Object.entries(buttons)) {
    byId(id).addEventListener("click", (event) => actions[key]?.(event));
  }
  document.addEventListener("keydown", (event) => {
    const action = actions[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey || event.target === numberField)
      return;
    const isButton =
      event.target instanceof Element && event.target.matches("button, [role=button]");
    if (event.key === " " && isButton) return;
    event.preventDefault();
    action(event);
  });
  slider.addEventListener("input", () => go(slider.valueAsNumber));
  numberField.addEventListener("change", () => go(positionOf(numberField.valueAsNumber)));
  const follow = () => show(positionOf(Number(location.hash.slice(1))));
  window.addEventListener("hashchange", follow);
  follow();
}

const lastLine = run.program.split("\n").findLast((line) => !/^\s*(#|--|$)/.test(line)) ?? "";
document.title = `${lastLine.slice(0, 60)} · ${run.engine}`;
byId("engine").textContent = run.engine;
byId("description").textContent = run.description;
byId("program").textContent = run.program;
byId("program").scrollTop = byId("program").scrollHeight;
if (steps.length === 0) {
  document.body.className = "empty";
  byId("link").remove();
  byId("rule").textContent = "No step was selected";
  byId("terms").append(...ending());
} else {
  const byUse = [...ruleButtons.values()].sort((a, b) => Number(a.disabled) - Number(b.disabled));
  byId("rules").append(...byUse);
  byId("total").textContent = thousands(steps[last].number);
  numberField.max = String(steps[last].number);
  slider.max = String(last);
  offerPlots();
  listen();
}
