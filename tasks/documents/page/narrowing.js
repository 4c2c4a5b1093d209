"use strict";
// Narrows the page to a type, a unit or both. What cannot follow says what it covers.

function exactMoney(cents) {
  const point = (0.5).toLocaleString(language)[1];
  return (cents / 100n).toLocaleString(language) + point + String(cents % 100n).padStart(2, "0");
}

// Here and below, `names` holds the chosen type and unit, each under its column's name.
function sumsByYear(names) {
  const sums = [...years, texts.total].map((label) => ({ label, count: 0, cost: 0, done: 0, spent: 0n }));
  const wanted = Object.entries(names).map(([column, name]) => [cells[column].codes, cells[column].texts.indexOf(name)]);
  cells.year.forEach((year, at) => {
    if (wanted.some(([codes, code]) => codes[at] !== code)) return;
    for (const sum of [sums[year], sums.at(-1)]) {
      for (const name of ["count", "cost", "done"]) sum[name] += cells[name][at];
      sum.spent += BigInt(cells.spent[at]);
    }
  });
  return sums;
}

function showFigures(names) {
  const type = "unit_id" in names ? undefined : types.find(({ name }) => name === names.equipment_type);
  const intervals = type?.intervals ?? {};
  const table = byId("narrowed").querySelector("table");
  const body = table.tBodies[0];
  body.replaceChildren();
  for (const sum of sumsByYear(names)) {
    const row = add(body, "tr");
    add(row, "td", sum.label).className = "key";
    add(row, "td", sum.count.toLocaleString(language, { minimumFractionDigits: 1, maximumFractionDigits: 1 }));
    add(row, "td", intervals[sum.label] ?? "");
    add(row, "td", sum.cost.toLocaleString(language, { notation: "compact", compactDisplay: "long", maximumSignificantDigits: 2 }));
    add(row, "td", sum.done.toLocaleString(language));
    add(row, "td", exactMoney(sum.spent));
  }
  body.lastChild.className = "total";
  for (const row of table.rows) row.cells[2].hidden = Object.keys(intervals).length === 0;
  byId("narrowed-tested").textContent = type?.tested ?? texts.not_by_unit;
}

function showTally(chosen) {
  const main = columns.find((column) => column.main);
  const held = chosen.reduce((items, column) => items.filter(passing(column, choiceIn(column))), everyItem);
  const [done, unfunded] = [main.main.funded, main.main.unfunded].map((label) => held.filter(passing(main, label)).length);
  byId("narrowed-tally").textContent = filled(texts.tally, held.length, done + unfunded, done, unfunded);
}

// Says what a table or chart covers, given the columns by which it could be narrowed.
function markScope(title, names, followed) {
  title.querySelector(".scope")?.remove();
  const all = Object.keys(names);
  if (all.length === 0) return;
  const partly = followed.length === 1 && all.length === 2;
  const scope = followed.length === 0 ? texts.fleet
    : partly ? filled(texts[followed[0]], names[followed[0]])
    : Object.values(names).join(" · ");
  add(title, "span", scope).className = followed.length === all.length ? "scope own" : "scope";
}

function narrowPanel(panel, names) {
  const followed = (panel.dataset.by ?? "").split(" ").filter((column) => column in names);
  const isNarrowed = followed.length > 0;
  // A row that names no unit or type is about all of them.
  const fits = (row) => followed.every((column) => (row.getAttribute(`data-${column}`) ?? names[column]) === names[column]);
  const rows = [...panel.querySelectorAll("tbody tr")];
  for (const row of rows) {
    row.hidden = isNarrowed ? row.matches(".total") || !fits(row) : row.matches(".beyond");
  }
  for (const note of panel.querySelectorAll(".if-whole")) note.hidden = isNarrowed;
  for (const note of panel.querySelectorAll(".if-followed")) note.hidden = !isNarrowed;
  for (const note of panel.querySelectorAll(".if-empty")) note.hidden = rows.some((row) => !row.hidden);
  markScope(panel.querySelector("h4") ?? panel, names, followed);
}

function narrow() {
  const chosen = columns.filter((column) => column.narrows && choiceIn(column));
  const names = Object.fromEntries(chosen.map((column) => [column.name, choiceIn(column)]));
  const hasType = "equipment_type" in names;
  byId("whole").hidden = chosen.length > 0;
  byId("narrowed").hidden = chosen.length === 0;
  byId("narrowed").querySelector("h2").textContent = Object.values(names).join(" · ");
  byId("items").open ||= chosen.length > 0;
  for (const each of document.querySelectorAll(".if-narrowed")) each.hidden = chosen.length === 0;
  for (const each of document.querySelectorAll(".if-type")) each.hidden = !hasType;
  for (const panel of document.querySelectorAll(".section :is(.table, figure):not(.type *)")) narrowPanel(panel, names);
  for (const type of document.querySelectorAll(".type")) {
    type.open = type.querySelector("b").textContent === names.equipment_type;
    type.hidden = hasType && !type.open;
    markScope(type.querySelector("summary"), "unit_id" in names ? names : {}, hasType ? ["equipment_type"] : []);
  }
  if (chosen.length > 0) {
    showFigures(names);
    showTally(chosen);
  }
  search();
}
