// Draws a graph of reductions, and walks along its edges.

/**
 * @typedef {object} State
 * @property {string} label
 * @property {string} text
 * @property {"value" | "stuck" | null} kind
 * @property {[number, number, number, number]} box
 * @property {{rule: string, to: number | null}[]} steps A step leads nowhere if the picture ends.
 * @property {number | null} parent The state before it on a shortest way from the start.
 *
 * @typedef {object} Data
 * @property {string} engine
 * @property {string} summary
 * @property {string} command
 * @property {State[]} states
 * @property {[string, boolean][]} curves
 * @property {[string, [number, number]][]} names
 */

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {Data} */
const data = JSON.parse(part("data").textContent ?? "");
const [picture, scene] = [part("picture"), part("scene")];

/**
 * @param {Element} parent
 * @param {string} name
 * @param {Record<string, string | number>} attributes
 */
function draw(parent, name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, `${value}`);
  element.textContent = text;
  return parent.appendChild(element);
}

for (const [d, isReversed] of data.curves) {
  const end = isReversed ? "marker-start" : "marker-end";
  draw(scene, "path", { class: "edge", d, [end]: "url(#head)" });
}
for (const [name, [x, y]] of data.names) draw(scene, "text", { class: "rule", x, y }, name);
const shapes = data.states.map(({ label, kind, box: [x, y, width, height], steps }, at) => {
  const isOpen = steps.length === 0 || steps.some((step) => step.to === null);
  const shape = draw(scene, "g", { class: `state ${kind ?? (isOpen ? "open" : "")}` });
  draw(shape, "rect", { x, y, width, height, rx: 6 });
  draw(shape, "text", { x: x + width / 2, y: y + height / 2 }, label);
  shape.addEventListener("click", () => show(shortest(at)));
  return shape;
});

/**
 * The steps taken from the start: each state, and the position of the step among its choices.
 * @typedef {{from: number, choice: number}[]} Path
 * @param {number} state
 * @returns {Path}
 */
function shortest(state) {
  const from = data.states[state].parent;
  if (from === null) return [];
  const choice = data.states[from].steps.findIndex((step) => step.to === state);
  return [...shortest(from), { from, choice }];
}

/** @param {Path} path */
function show(path) {
  const last = path.at(-1);
  const at = last ? (data.states[last.from].steps[last.choice].to ?? 0) : 0;
  const { text, kind, steps } = data.states[at];
  shapes.forEach((shape, own) => {
    shape.classList.toggle("passed", own === at || path.some(({ from }) => from === own));
    shape.classList.toggle("current", own === at);
  });
  const count = `After ${path.length} ${path.length === 1 ? "step" : "steps"}`;
  part("where").textContent = (last ? count : "The start") + (kind ? `: ${kind}` : "");
  part("term").textContent = text;
  const buttons = steps.map(({ rule, to }, choice) => {
    const button = document.createElement("button");
    button.textContent = `${rule} → ${to === null ? "outside the picture" : data.states[to].label}`;
    button.disabled = to === null;
    button.onclick = () => show([...path, { from: at, choice }]);
    return button;
  });
  part("steps").replaceChildren(...buttons);
  part("back").hidden = !last;
  part("back").onclick = () => show(path.slice(0, -1));
  const choices = path.filter(({ from }) => data.states[from].steps.length > 1);
  const option = choices.length ? ` --choices ${choices.map(({ choice }) => choice + 1)}` : "";
  part("command").textContent = `${data.command}${option} --format html > trace.html`;
}

const view = { x: 0, y: 0, scale: 1 };
function place() {
  scene.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
}

/** Shows the whole picture if it stays legible, and otherwise its start. */
function fit() {
  const whole = /** @type {SVGGElement} */ (/** @type {Element} */ (scene)).getBBox();
  const { width, height } = picture.getBoundingClientRect();
  const scale = Math.min(1.2, (width - 40) / whole.width, (height - 40) / whole.height);
  const [left, , span] = scale < 0.5 ? data.states[0].box : [whole.x, 0, whole.width];
  view.scale = Math.max(scale, 0.5);
  view.x = width / 2 - (left + span / 2) * view.scale;
  view.y = 20 - whole.y * view.scale;
  place();
}

picture.addEventListener("pointermove", (event) => {
  if (event.buttons !== 1) return;
  view.x += event.movementX;
  view.y += event.movementY;
  place();
});
picture.addEventListener("wheel", (event) => {
  event.preventDefault();
  const factor = Math.exp(-event.deltaY / 500);
  view.x = event.clientX + (view.x - event.clientX) * factor;
  view.y = event.clientY + (view.y - event.clientY) * factor;
  view.scale *= factor;
  place();
});

part("engine").textContent = data.engine;
part("summary").textContent = data.summary;
show([]);
fit();

export {};
