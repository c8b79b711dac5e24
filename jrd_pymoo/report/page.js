const COLOURS = ["#2b6cb0", "#d97706", "#2f855a", "#805ad5", "#b83280", "#718096"];
const [LEFT, RIGHT, TOP, BOTTOM] = [78, 530, 28, 312];
const [MILLION, COMPACT] = [1e6, { notation: "compact", maximumSignificantDigits: 6 }];

function scale(values, from, to) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = 0.04 * (most - least || Math.abs(most) || 1);
  const [low, high] = [least - margin, most + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= 6);
  const places = Math.min(20, Math.max(0, -Math.floor(Math.log10(step))));
  const digits = { minimumFractionDigits: places, maximumFractionDigits: places };
  const first = Math.ceil(low / step);
  const ticks = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step + 0);
  const at = (value) => from + ((value - low) / (high - low)) * (to - from);
  return { at, ticks: ticks.map((tick) => [at(tick), tick.toLocaleString("en", step >= MILLION ? COMPACT : digits)]) };
}

function drawAxes(svg, points, [xTitle, yTitle], wholeX = false) {
  const x = scale(points.map((point) => point[0]), LEFT, RIGHT);
  const y = scale(points.map((point) => point[1]), BOTTOM, TOP);
  for (const [at, shown] of x.ticks) {
    const text = wholeX ? shown.replace(/\.0+$/, "") : shown;
    if (wholeX && text.includes(".")) continue;
    add(svg, "line", { class: "grid", x1: at, x2: at, y1: TOP, y2: BOTTOM });
    add(svg, "text", { x: at, y: BOTTOM + 17, "text-anchor": "middle" }, text);
  }
  for (const [at, text] of y.ticks) {
    add(svg, "line", { class: "grid", x1: LEFT, x2: RIGHT, y1: at, y2: at });
    add(svg, "text", { x: LEFT - 6, y: at + 4, "text-anchor": "end" }, text);
  }
  add(svg, "text", { x: (LEFT + RIGHT) / 2, y: BOTTOM + 40, "text-anchor": "middle" }, xTitle);
  // Above its axis, the title cannot meet the figures, however long they are.
  add(svg, "text", { x: 4, y: TOP - 14 }, yTitle);
  return (point) => [x.at(point[0]), y.at(point[1])];
}

function drawFront() {
  const svg = byId("front");
  const place = drawAxes(svg, data.plans.map((plan) => plan.point), data.axes);
  const spots = data.plans.map((plan) => place(plan.point));
  add(svg, "circle", { class: "ring", cx: spots[data.chosen][0], cy: spots[data.chosen][1], r: 10 });
  svg.addEventListener("click", (event) => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
    const distances = spots.map((spot) => Math.hypot(spot[0] - x, spot[1] - y));
    showPlan(distances.indexOf(Math.min(...distances)));
  });
  return spots.map(([cx, cy]) => add(svg, "circle", { class: "dot", cx, cy, r: 3.5 }));
}

function drawBudgetCurve({ points, budget, axis }) {
  const svg = byId("budget");
  const place = drawAxes(svg, budget === null ? points : [...points, [budget, 0]], [axis, "Greatest credibility"]);
  add(svg, "polyline", { class: "line", points: points.map(place).join(" ") });
  if (budget === null) return;
  const [x] = place([budget, 0]);
  add(svg, "line", { class: "limit", x1: x, x2: x, y1: TOP, y2: BOTTOM });
  add(svg, "text", { x: x - 6, y: BOTTOM - 8, "text-anchor": "end" }, "your budget");
}

function drawRoute(order) {
  const svg = emptied("map");
  const { points, names } = data.places;
  const ranges = [0, 1].map((axis) => points.map((point) => point[axis])).map((v) => [Math.min(...v), Math.max(...v)]);
  const zoom = Math.min(...[460, 300].map((room, axis) => room / (ranges[axis][1] - ranges[axis][0] || 1e-9)));
  const offset = (point, axis) => (point[axis] - (ranges[axis][0] + ranges[axis][1]) / 2) * zoom;
  const spots = points.map((point) => [280 + offset(point, 0), 185 - offset(point, 1)]);
  const turns = new Map();
  order.tours.forEach((tour, vehicle) => {
    const stops = tour.map((supplier) => supplier + 1);
    const points = [0, ...stops, 0].map((place) => spots[place]).join(" ");
    add(svg, "polyline", { class: "line", points, style: `stroke: ${COLOURS[vehicle % COLOURS.length]}` });
    stops.forEach((place, turn) => turns.set(place, turn + 1));
  });
  const labelled = [];
  spots.forEach(([cx, cy], place) => {
    const turn = turns.get(place);
    add(add(svg, "circle", { class: place ? (turn ? "dot" : "idle") : "home", cx, cy, r: 5 }), "title", {}, names[place]);
    // Crowded stops keep their name as a tooltip.
    if (labelled.some(([x, y]) => Math.abs(x - cx) < 85 && Math.abs(y - cy) < 15)) return;
    labelled.push([cx, cy]);
    add(svg, "text", { x: cx, y: cy - 9, "text-anchor": "middle" }, (turn ? `${turn}. ` : "") + names[place]);
  });
  byId("map-title").textContent = `${order.tours.length > 1 ? "Routes" : "Route"} on ${order.cells[0]}`;
}

function drawLoads(orders) {
  const svg = emptied("loads");
  const totals = orders.map((order) => order.loads.reduce((sum, load) => sum + load));
  const last = orders.at(-1).period;
  const corners = [[-0.5, 0], [last + 0.5, Math.max(...totals)]];
  const place = drawAxes(svg, corners, ["Basic period", "Load"], true);
  const top = corners[1][1];
  for (let line = data.capacity; data.capacity && line <= top && top <= 12 * data.capacity; line += data.capacity) {
    add(svg, "line", { class: "limit", x1: LEFT, x2: RIGHT, y1: place([0, line])[1], y2: place([0, line])[1] });
  }
  for (const { period, loads, cells } of orders) {
    let below = 0;
    loads.forEach((load, vehicle) => {
      const [[x, y], [right, base]] = [place([period - 0.4, below + load]), place([period + 0.4, below])];
      const bar = add(svg, "rect", { x, y, width: right - x, height: base - y, class: `load shade-${vehicle % 2}` });
      add(bar, "title", {}, `${cells[0]}: ${load.toLocaleString("en")}`);
      below += load;
    });
  }
}

function showCalendar(orders) {
  const header = ["date", "order", data.capacity ? "vehicles" : "route"].slice(0, orders[0].cells.length);
  const rows = fillTable("calendar", header, orders.map((order) => order.cells));
  if (!hasMap) return;
  const select = (index) => {
    rows.forEach((row, i) => row.classList.toggle("current", i === index));
    drawRoute(orders[index]);
  };
  rows.forEach((row, index) => {
    row.tabIndex = 0;
    row.addEventListener("focus", () => select(index));
  });
  select(0);
}

function showPlan(index) {
  const plan = data.plans[index];
  dots.forEach((dot, i) => dot.classList.toggle("current", i === index));
  byId("slider").value = index;
  byId("showing").textContent = index === data.chosen ? "The chosen plan" : "Another plan";
  byId("back").hidden = index === data.chosen;
  fillList("headline", plan.headline);
  const costs = plan.costs.map(([name, share, text]) => [name, text, `${(100 * share).toFixed(1)}%`, ""]);
  fillTable("costs", ["component", data.axes[0].toLowerCase(), "share", ""], costs).forEach((row, i) => {
    add(row.lastChild, "div", { class: "bar", style: `width: ${100 * plan.costs[i][1]}%` });
  });
  showItems(plan.items);
  byId("items-note").textContent = index === data.chosen ? "" : data.itemsNote;
  if (plan.suppliers) showSuppliers(plan.suppliers);
  showCalendar(plan.orders);
  if (data.hasLoads) drawLoads(plan.orders);
}

const hasMap = Boolean(data.places && data.plans[0].orders[0].tours) && data.isMilkRun;
const [showItems, showSuppliers] = ["items", "suppliers"].map(searchable);
const dots = drawFront();
byId("answer").textContent = data.answer;
byId("choice").textContent = `Chosen: ${data.choice}.`;
byId("promise").textContent = data.promise;
byId("suppliers-section").hidden = !data.plans[0].suppliers;
byId("calendar-note").textContent = data.calendarNote;
byId("front-section").hidden = !data.hasFront;
byId("budget-section").hidden = !data.budgetCurve;
byId("loads-section").hidden = !data.hasLoads;
byId("loads-note").hidden = !data.capacity;
byId("map-section").hidden = !hasMap;
byId("calendar-section").classList.toggle("wide", !hasMap && !data.plans[0].suppliers && !(data.budgetCurve && data.hasFront));
byId("slider").max = data.plans.length - 1;
byId("slider").addEventListener("input", (event) => showPlan(Number(event.target.value)));
byId("back").addEventListener("click", () => showPlan(data.chosen));
fillList("verdicts", data.verdicts);
if (data.budgetCurve) drawBudgetCurve(data.budgetCurve);
showPlan(data.chosen);
