"use strict";
// Names reach the page through textContent alone, so they stay text.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function emptied(id) {
  byId(id).replaceChildren();
  return byId(id);
}

function fillList(id, lines) {
  const list = emptied(id);
  for (const line of lines) add(list, "li", {}, line);
}

function fillTable(id, header, rows) {
  const table = emptied(id);
  const addRow = (tag, cells) => {
    const row = add(table, "tr");
    for (const cell of cells) add(row, tag, {}, cell);
    return row;
  };
  addRow("th", header);
  return rows.map((cells) => addRow("td", cells));
}

const ROWS_AT_A_TIME = 200;
const collator = new Intl.Collator("en", { numeric: true });
const asNumber = (text) => (text === "-" ? Infinity : Number(text.replace(/[,%]/g, "")));

function sortedBy(rows, column, direction) {
  const numbers = rows.map((row) => asNumber(row[column]));
  const compare = numbers.some(Number.isNaN)
    ? (a, b) => collator.compare(rows[a][column], rows[b][column])
    : (a, b) => (numbers[a] > numbers[b]) - (numbers[a] < numbers[b]);
  return [...rows.keys()].sort((a, b) => direction * compare(a, b)).map((index) => rows[index]);
}

// Makes an element a table that can be searched and sorted, and gives the function that fills it.
function searchable(id) {
  const search = add(byId(id), "input", { type: "search", placeholder: "Search", "aria-label": `Search the ${id}` });
  add(add(byId(id), "div", { class: "scroll" }), "table", { id: `${id}-table` });
  const footer = add(byId(id), "p", { class: "note" });
  const [count, more] = [add(footer, "span"), add(footer, "button", { type: "button" }, "Show more")];
  let [view, column, direction, most] = [null, -1, 1, ROWS_AT_A_TIME];

  function draw() {
    const wanted = search.value.trim().toLowerCase();
    const named = view.header.flatMap((title, at) => (["item", "supplier"].includes(title) ? [at] : []));
    const found = view.rows.filter((row) => named.some((at) => row[at].toLowerCase().includes(wanted)));
    const rows = (column < 0 ? found : sortedBy(found, column, direction)).slice(0, most);
    fillTable(`${id}-table`, view.header.map(() => ""), rows);
    byId(`${id}-table`).querySelectorAll("th").forEach((cell, at) => {
      const arrow = at === column ? (direction > 0 ? " \u25b2" : " \u25bc") : "";
      add(cell, "button", { type: "button" }, view.header[at] + arrow).addEventListener("click", () => {
        [column, direction] = [at, at === column ? -direction : 1];
        draw();
      });
    });
    count.textContent = `${rows.length.toLocaleString("en")} of ${found.length.toLocaleString("en")}. Click a heading to sort. `;
    more.hidden = rows.length === found.length;
  }

  search.addEventListener("input", draw);
  more.addEventListener("click", () => {
    most *= 2;
    draw();
  });
  return (shown) => {
    view = shown;
    draw();
  };
}
