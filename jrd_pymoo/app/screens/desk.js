"use strict";
// What must happen in the page to be quick: showing numbers, and filtering the grid of items. Names stay text.
const desk = (() => {
  const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });
  const cents = new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });
  const share = new Intl.NumberFormat("en", { style: "percent", maximumFractionDigits: 2 });
  const VIEWS = {
    ordered: (row) => row.quantity || row.proposed || row.runs_out,
    urgent: (row) => row.runs_out,
    flagged: (row) => row.check,
    edited: (row) => row.quantity !== row.proposed,
    all: () => true,
  };
  const NO_FILTER = { view: "ordered", supplier: null, search: "" };
  // `lines` is the grid of items. It gets ready after the rest of the page, which may be in use by then.
  let [lines, path, wanted, words, loads] = [null, "", { ...NO_FILTER }, [], 0];

  function rowsOf(columns) {
    const names = Object.keys(columns);
    return columns.id.map((_, at) => {
      const row = Object.fromEntries(names.map((name) => [name, columns[name][at]]));
      row.look = [row.runs_out && `runs out ${row.runs_out}`, row.check].filter(Boolean).join(", ");
      row.searched = `${row.item} ${row.description} ${row.supplier}`.toLowerCase();
      return row;
    });
  }

  function showCount() {
    const count = lines.getDisplayedRowCount();
    document.querySelector(".count").textContent = `${whole.format(count)} item${count === 1 ? "" : "s"}`;
    if (count && !lines.getSelectedNodes().some((node) => node.displayed)) lines.getDisplayedRowAtIndex(0).setSelected(true);
  }

  async function load() {
    if (!lines) return;
    const [own, turn] = [lines, ++loads];
    const columns = await (await fetch(path)).json();
    if (turn !== loads || own.isDestroyed()) return;
    own.updateGridOptions({ rowData: rowsOf(columns), loading: false });
    own.refreshCells({ force: true, columns: ["quantity"] });
    showCount();
  }

  // The token has become a cookie, and need not stay in the address bar or the browser's history.
  if (location.search) history.replaceState(null, "", location.pathname);
  addEventListener("keydown", (event) => {
    const search = document.querySelector(".search input");
    if (event.key !== "/" || !search || event.target.matches("input")) return;
    event.preventDefault();
    event.stopPropagation();
    search.focus();
  }, true);

  // Files may be dropped anywhere on Data. Elsewhere the browser must not leave the desk to show them.
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length || event.target.closest(".drop")) return;
    event.preventDefault();
    const input = document.querySelector("input[type=file]");
    if (!input) return;
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
  });

  return {
    units: ({ value }) => (value == null ? "" : whole.format(value)),
    days: ({ value }) => (value == null ? "" : `${whole.format(value)} day${value === 1 ? "" : "s"}`),
    money: ({ value }) => (value == null ? "" : cents.format(value)),
    stake: ({ value }) => (value ? cents.format(value) : ""),
    percent: (value) => (value == null ? "" : share.format(value)),
    plan: ([{ value }]) => `${share.format(value[0])} for ${cents.format(value[1])}`,
    load,
    attach(api, rowsPath) {
      // A grid that replaces another comes with new, empty filters.
      if (lines) [wanted, words] = [{ ...NO_FILTER }, []];
      [lines, path] = [api, rowsPath];
      api.setGridOption("loading", true);
      load();
    },
    // A search looks past the usual view, so that any item can be added to an order.
    passes: ({ data: row }) =>
      (wanted.supplier === null || row.supplier === wanted.supplier) &&
      ((words.length > 0 && wanted.view === "ordered") || Boolean(VIEWS[wanted.view](row))) &&
      words.every((word) => row.searched.includes(word)),
    filter(changes) {
      words = Object.assign(wanted, changes).search.toLowerCase().split(/\s+/).filter(Boolean);
      if (!lines) return;
      lines.onFilterChanged();
      showCount();
    },
    // The row keeps its place, so that the next key does not land on another item.
    update(columns) {
      for (const row of rowsOf(columns)) lines?.getRowNode(String(row.id))?.updateData(row);
    },
    toLines() {
      if (!lines?.getDisplayedRowCount()) return;
      lines.ensureIndexVisible(0);
      lines.setFocusedCell(0, "quantity");
    },
    select: ({ api, rowIndex }) => rowIndex != null && api.getDisplayedRowAtIndex(rowIndex)?.setSelected(true),
    tellChoice: (id, emit) => getElement(id)?.api.getSelectedRows().forEach((row) => emit(row.id)),
    pick(id, { offsetX, offsetY }, emit) {
      const chart = getElement(id).chart;
      if (offsetX === undefined || !chart.containPixel("grid", [offsetX, offsetY])) return;
      const [service] = chart.convertFromPixel("grid", [offsetX, offsetY]);
      const [last] = chart.getOption().series[0].data.at(-1);
      emit(Math.min(Math.round(1000 * service), Math.floor(1000 * last), 999) / 10);
    },
  };
})();
