"use strict";

const PAGE_SIZE = 25;
const byId = (id) => document.getElementById(id);

// Each column has its distinct `texts` in sorted order, and per item a place among them: `codes`.
const { columns, cells, years } = JSON.parse(byId("data").textContent);
const narrowing = columns.filter((column) => column.narrows);
const language = document.documentElement.lang;
const everyItem = Uint32Array.from(columns[0].codes.keys());
const list = { order: everyItem, found: everyItem, page: 0 };

function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function fold(text) {
  return text.toLowerCase().replaceAll("ё", "е");
}

function holding(word) {
  const hits = columns.map((column) => {
    column.folded ??= column.texts.map(fold);
    return column.folded.map((text) => text.includes(word));
  });
  return (item) => columns.some((column, at) => hits[at][column.codes[item]]);
}

function search() {
  const chosen = columns.filter((column) => column.select?.value);
  const tests = [
    ...chosen.map((column) => {
      const code = Number(column.select.value);
      return (item) => column.codes[item] === code;
    }),
    ...fold(byId("item-search").value).split(/\s+/).filter(Boolean).map(holding),
  ];
  list.found = tests.reduce((items, test) => items.filter(test), list.order);
  turnTo(0);
}

function sortBy(column, heading) {
  const direction = heading.ariaSort === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.children) other.ariaSort = null;
  heading.ariaSort = direction > 0 ? "ascending" : "descending";
  list.order = everyItem.slice().sort((a, b) => direction * (column.codes[a] - column.codes[b]) || a - b);
  search();
}

function turnTo(page) {
  const first = page * PAGE_SIZE;
  const shown = list.found.subarray(first, first + PAGE_SIZE);
  const body = byId("item-table").tBodies[0];
  body.replaceChildren();
  for (const item of shown) {
    const row = add(body, "tr");
    for (const column of columns) {
      const [main, ...remark] = column.texts[column.codes[item]].split("\n");
      const cell = add(row, "td", column.number ? main : "");
      if (column.number) continue;
      cell.className = "text";
      add(cell, "span", main);
      if (remark.length) add(cell, "small", remark.join("\n"));
    }
  }
  list.page = page;
  const counts = [first + 1, first + shown.length, list.found.length];
  const local = (_, place) => counts[place - 1].toLocaleString(language);
  const { some, none } = byId("item-count").dataset;
  byId("item-count").textContent = shown.length ? some.replace(/#(\d)/g, local) : none;
  byId("item-previous").disabled = page === 0;
  byId("item-next").disabled = first + PAGE_SIZE >= list.found.length;
}

function exactMoney(cents) {
  const point = (0.5).toLocaleString(language)[1];
  return (cents / 100n).toLocaleString(language) + point + String(cents % 100n).padStart(2, "0");
}

function showFigures(chosen) {
  const sums = [...years, byId("narrowed").querySelector("table").dataset.total].map((label) => ({
    label, count: 0, cost: 0, done: 0, spent: 0n,
  }));
  cells.year.forEach((year, at) => {
    if (chosen.some((column) => cells[column.narrows][at] !== Number(column.select.value))) return;
    for (const sum of [sums[year], sums.at(-1)]) {
      for (const name of ["count", "cost", "done"]) sum[name] += cells[name][at];
      sum.spent += BigInt(cells.spent[at]);
    }
  });
  const body = byId("narrowed").querySelector("tbody");
  body.replaceChildren();
  for (const sum of sums) {
    const row = add(body, "tr");
    add(row, "td", sum.label).className = "key";
    add(row, "td", sum.count.toLocaleString(language, { minimumFractionDigits: 1, maximumFractionDigits: 1 }));
    add(row, "td", sum.cost.toLocaleString(language, { notation: "compact", compactDisplay: "long", maximumSignificantDigits: 2 }));
    add(row, "td", sum.done.toLocaleString(language));
    add(row, "td", exactMoney(sum.spent));
  }
  body.lastChild.className = "total";
}

// `names` holds the chosen type and unit, each under its column's name.
function narrowTables(names) {
  for (const table of document.querySelectorAll("table:has([data-narrows])")) {
    const headings = [...table.tHead.rows[0].cells].filter((each) => each.dataset.narrows in names);
    const fits = (row) => headings.every((each) => row.cells[each.cellIndex].textContent === names[each.dataset.narrows]);
    const rows = [...table.tBodies[0].rows];
    for (const row of rows) row.hidden = row.className === "total" ? headings.length > 0 : !fits(row);
    table.closest(".table").hidden = rows.every((row) => row.hidden);
  }
  for (const type of document.querySelectorAll(".type")) {
    type.open = type.querySelector("b").textContent === names.equipment_type;
    type.hidden = "equipment_type" in names && !type.open;
  }
}

function narrow() {
  const chosen = narrowing.filter((column) => column.select.value);
  const names = Object.fromEntries(chosen.map((column) => [column.narrows, column.texts[column.select.value]]));
  byId("whole").hidden = chosen.length > 0;
  byId("narrowed").hidden = chosen.length === 0;
  byId("narrowed").querySelector("h2").textContent = Object.values(names).reverse().join(" · ");
  byId("items").open ||= chosen.length > 0;
  showFigures(chosen);
  narrowTables(names);
  search();
}

const bar = document.querySelector("nav");
for (const column of columns) {
  const heading = add(byId("item-table").tHead.rows[0], "th");
  if (!column.number) heading.className = "text";
  add(heading, "button", column.heading).addEventListener("click", () => sortBy(column, heading));
  if (column.narrows) column.select = byId(`narrow-${column.narrows}`);
  if (column.filter) column.select = add(add(byId("item-filters"), "label", column.heading), "select");
  if (!column.select) continue;
  column.select.add(new Option(bar.dataset.any, ""));
  column.texts.forEach((text, code) => column.select.add(new Option(text.replace("\n", ": "), code)));
}
bar.hidden = false;
bar.addEventListener("input", narrow);
byId("unfold").addEventListener("click", ({ target }) => {
  const open = target.classList.toggle("pressed");
  for (const section of document.querySelectorAll(".section")) section.open = open;
  [target.textContent, target.dataset.fold] = [target.dataset.fold, target.textContent];
});
byId("item-filters").addEventListener("input", search);
byId("item-previous").addEventListener("click", () => turnTo(list.page - 1));
byId("item-next").addEventListener("click", () => turnTo(list.page + 1));
turnTo(0);
