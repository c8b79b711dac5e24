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

function sortedBy(rows, cellOf, direction) {
  const cells = rows.map(cellOf);
  const numbers = cells.map(asNumber);
  const compare = numbers.some(Number.isNaN)
    ? (a, b) => collator.compare(cells[a], cells[b])
    : (a, b) => (numbers[a] > numbers[b]) - (numbers[a] < numbers[b]);
  return [...rows.keys()].sort((a, b) => direction * compare(a, b)).map((index) => rows[index]);
}

// Makes a button of each heading. `sort` is told the column and the direction.
function sortOnClick(headings, sort) {
  headings.forEach((heading, column) => {
    const title = heading.textContent;
    heading.replaceChildren();
    add(heading, "button", { type: "button" }, title).addEventListener("click", () => {
      const isRising = heading.getAttribute("aria-sort") !== "ascending";
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", isRising ? "ascending" : "descending");
      sort(column, isRising ? 1 : -1);
    });
  });
}

for (const { tHead, tBodies: [body] } of document.querySelectorAll(".sortable")) {
  sortOnClick(tHead.querySelectorAll("th"), (column, direction) => {
    for (const row of sortedBy([...body.rows], (own) => own.cells[column].textContent, direction)) body.append(row);
  });
}

// Makes an element a table that can be searched and sorted, and gives the function that fills it.
function searchable(id) {
  const search = add(byId(id), "input", { type: "search", placeholder: "Search", "aria-label": `Search the ${id}` });
  const table = add(add(byId(id), "div", { class: "scroll searched" }), "table", { id: `${id}-table` });
  const [head, body] = [add(table, "thead"), add(table, "tbody")];
  const footer = add(byId(id), "p", { class: "note" });
  const [count, more] = [add(footer, "span"), add(footer, "button", { type: "button" }, "Show more")];
  let [view, column, direction, most] = [null, -1, 1, ROWS_AT_A_TIME];

  function addRow(part, tag, cells) {
    const row = add(part, "tr");
    return cells.map((cell, at) => add(row, tag, view.areWords[at] ? { class: "words" } : {}, cell));
  }

  function draw() {
    const wanted = search.value.trim().toLowerCase();
    const found = view.rows.filter((row) => row.some((cell, at) => view.areWords[at] && cell.toLowerCase().includes(wanted)));
    const rows = (column < 0 ? found : sortedBy(found, (row) => row[column], direction)).slice(0, most);
    body.replaceChildren();
    for (const cells of rows) addRow(body, "td", cells);
    count.textContent = `${rows.length.toLocaleString("en")} of ${found.length.toLocaleString("en")}. Click a heading to sort. `;
    more.hidden = rows.length === found.length;
  }

  search.addEventListener("input", draw);
  more.addEventListener("click", () => {
    most *= 2;
    draw();
  });
  return (shown) => {
    const isAlike = view?.header.join() === shown.header.join();
    view = shown;
    if (!isAlike) {
      column = -1;
      head.replaceChildren();
      sortOnClick(addRow(head, "th", view.header), (...order) => {
        [column, direction] = order;
        draw();
      });
    }
    draw();
  };
}
