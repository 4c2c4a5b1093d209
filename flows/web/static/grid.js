// A table that is typed into, and pasted into from Excel. The server checks it as it changes.

import { all, draftKey, element, one, post } from "./forms.js";

const form = one("form[data-grid]");
const table = one("table", form);
const saved = JSON.parse(form.dataset.grid);
const { columns } = saved;
const first = Number(form.elements.start.value);
const savedCells = new Map(saved.rows);
const body = element("tbody");

const dataRows = () => all("tr:not(.remark)", body);
const cellsOf = (row) => all("input", row);
const isBlank = (row) => cellsOf(row).every((input) => !input.value.trim());
const visible = (row) => cellsOf(row).filter((input) => input.offsetParent);

function looks(column) {
  const has = { folded: column.isFolded, figure: column.isFigure, required: column.isRequired };
  return Object.keys(has).filter((name) => has[name]).join(" ");
}

function heading(column, at) {
  const made = element("th", { className: looks(column), scope: "col" }, element("span", {}, column.label));
  if (column.help) made.append(element("small", {}, column.help));
  if (column.choices.length) {
    const options = column.choices.map((value) => element("option", { value }));
    made.append(element("datalist", { id: `choices-${at}` }, ...options));
  }
  if (column.isFigure && !saved.isReadOnly) {
    made.append(element("button", { type: "button", onclick: () => fillBlanks(at) }, form.dataset.fill));
  }
  return made;
}

function addRow(origin = null, cells = []) {
  const row = element("tr", { origin }, element("th", { scope: "row" }));
  columns.forEach((column, at) => {
    const input = element("input", { value: cells[at] ?? "", autocomplete: "off", readOnly: saved.isReadOnly });
    // An input drops line breaks, so a cell that is left alone is sent as it came.
    input.given = [input.value, cells[at] ?? ""];
    input.dataset.cell = column.name ?? "";
    if (column.choices.length) input.setAttribute("list", `choices-${at}`);
    row.append(element("td", { className: looks(column) }, input));
  });
  const remove = element("button", { type: "button", className: "button quiet small", hidden: saved.isReadOnly }, "✕");
  remove.onclick = () => {
    const rows = dataRows();
    visible(rows[rows.indexOf(row) + 1] ?? row)[0].focus();
    row.remove();
    changed();
  };
  row.append(element("td", {}, remove));
  body.append(row);
  return row;
}

const valueOf = (input) => (input.value === input.given[0] ? input.given[1] : input.value);

function typedRows() {
  const rows = dataRows();
  while (rows.length && rows.at(-1).origin === null && isBlank(rows.at(-1))) rows.pop();
  return rows.map((row) => [row.origin, cellsOf(row).map(valueOf)]);
}

// The table always ends in a blank row, to type a new one into.
function tidy() {
  const last = dataRows().at(-1);
  if (!saved.isReadOnly && !(last && last.origin === null && isBlank(last))) addRow();
  const rows = dataRows();
  rows.forEach((row, at) => {
    const place = `${form.dataset.row} ${first + at + 1}`;
    row.firstChild.textContent = at === rows.length - 1 && !saved.isReadOnly ? "+" : first + at + 1;
    one("button", row).ariaLabel = `${form.dataset.remove}: ${place}`;
    cellsOf(row).forEach((input, column) => {
      input.ariaLabel = `${columns[column].label}, ${place}`;
      input.classList.toggle("edited", valueOf(input) !== (savedCells.get(row.origin)?.[column] ?? ""));
    });
  });
  const filled = rows.filter((row) => !isBlank(row));
  all("thead th", table).forEach((each, at) => {
    const values = filled.map((row) => cellsOf(row)[at].value.trim());
    const isBeingFilled = filled.some((row) => cellsOf(row)[at].matches(".edited"));
    one("button", each)?.classList.toggle("offered", isBeingFilled && values.some(Boolean) && values.includes(""));
  });
}

// Each blank takes the value above it, and those at the top take the first that there is.
function fillBlanks(column) {
  const inputs = dataRows().filter((row) => !isBlank(row)).map((row) => cellsOf(row)[column]);
  let above = inputs.find((input) => input.value.trim()).value;
  for (const input of inputs) above = input.value = input.value.trim() || above;
  changed();
}

function showCellFaults(faults) {
  all(".remark", body).forEach((each) => each.remove());
  for (const input of all("input", body)) {
    input.removeAttribute("aria-invalid");
    input.classList.remove("warning");
    input.title = "";
  }
  const [rows, elsewhere, told] = [dataRows(), [], new Set()];
  for (const { row: at, column, message, is_error: isError } of faults) {
    const row = rows[at];
    if (!row) {
      elsewhere.push(element("li", {}, message));
      continue;
    }
    const input = cellsOf(row)[column ?? 0];
    input.title = message;
    if (isError) input.setAttribute("aria-invalid", "true");
    else input.classList.add("warning");
    if (!input.offsetParent) unfold(true);
    // A column that is blank throughout needs its remedy only once.
    const kind = `${column} ${input.value}`;
    if (told.has(kind)) continue;
    told.add(kind);
    const text = element("p", { className: isError ? "error" : "" }, message);
    if (!row.nextElementSibling?.matches(".remark")) {
      row.after(element("tr", { className: "remark" }, element("th"), element("td", { colSpan: columns.length + 1 })));
    }
    row.nextElementSibling.lastChild.append(text);
  }
  const list = one("[data-cell-faults]", form);
  list.replaceChildren(...elsewhere.slice(0, 20));
  list.hidden = !elsewhere.length;
}

let timer;

function changed() {
  tidy();
  const typed = JSON.stringify(typedRows());
  form.toggleAttribute("data-changed", typed !== JSON.stringify(saved.rows));
  sessionStorage.setItem(draftKey(form), typed);
  clearTimeout(timer);
  if (saved.isCheckedLive) timer = setTimeout(() => check(typed), 500);
}

async function check(typed) {
  const data = new FormData(form);
  data.set("only_check", "yes");
  const { cells } = await post(form.getAttribute("action"), data);
  if (!cells || typed !== JSON.stringify(typedRows())) return;
  // A row that is still being typed is not yet wrong for its blanks.
  const typing = dataRows().findIndex((row) => row.origin === null && row.contains(document.activeElement));
  showCellFaults(cells.filter(({ row, column }) => row !== typing || cellsOf(dataRows()[row])[column ?? 0].value));
  if (!cells.some((fault) => fault.blocks)) one(".form-error", form)?.remove();
}

// Excel copies cells parted by tabs, and quotes a cell that holds a tab or a line break.
function pastedRows(text) {
  const rows = [[]];
  const cell = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/gy;
  for (const [, quoted, plain, end] of text.replace(/\r\n?/g, "\n").replace(/\n$/, "").matchAll(cell)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"').replace(/\s+/g, " ") ?? plain);
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

function columnHeaded(text) {
  const spellings = (column) => [column.label, column.header, column.name].map((each) => each?.toLowerCase());
  return text.trim() ? columns.findIndex((column) => spellings(column).includes(text.trim().toLowerCase())) : -1;
}

body.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!/[\t\n]/.test(text) || saved.isReadOnly) return;
  event.preventDefault();
  const [rows, start] = [pastedRows(text), event.target.closest("tr")];
  const shown = visible(start).map((input) => cellsOf(start).indexOf(input));
  let targets = shown.slice(visible(start).indexOf(event.target));
  // Under the table's own headings, each column finds its place whatever the order.
  if (rows.length > 1 && rows[0].every((text) => columnHeaded(text) >= 0)) targets = rows.shift().map(columnHeaded);
  if (rows.some((cells) => cells.slice(targets.length).some((text) => text.trim()))) {
    return showCellFaults([{ row: dataRows().indexOf(start), column: targets[0], message: form.dataset.tooWide, is_error: true }]);
  }
  if (targets.some((at) => columns[at].isFolded)) unfold(true);
  const existing = dataRows().slice(dataRows().indexOf(start));
  rows.forEach((cells, at) => {
    const inputs = cellsOf(existing[at] ?? addRow());
    cells.slice(0, targets.length).forEach((text, place) => (inputs[targets[place]].value = text.trim()));
  });
  changed();
});

body.addEventListener("keydown", (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
  const input = event.target;
  if (!step || !input.matches("input") || (input.list && event.key !== "Enter")) return;
  event.preventDefault();
  const [rows, row] = [dataRows(), input.closest("tr")];
  const next = rows[rows.indexOf(row) + step];
  const below = next && cellsOf(next)[cellsOf(row).indexOf(input)];
  below?.focus();
  below?.select();
});

const unfolding = one("[data-unfolds]", form);

function unfold(isUnfolded) {
  unfolding.checked = isUnfolded;
  table.classList.toggle("unfolded", isUnfolded);
}

unfolding.parentElement.hidden = !columns.some((column) => column.isFolded);
unfolding.addEventListener("change", () => unfold(unfolding.checked));
body.addEventListener("input", changed);
form.addEventListener("formdata", ({ formData }) => formData.set("rows", JSON.stringify(typedRows())));
form.addEventListener("refused", ({ detail }) => {
  if (!detail.cells) return;
  showCellFaults(detail.cells);
  one("[aria-invalid]", body)?.focus();
});
form.addEventListener("sent", () => sessionStorage.removeItem(draftKey(form)));
form.addEventListener("reset", () => (sessionStorage.removeItem(draftKey(form)), location.reload()));

table.append(element("thead", {}, element("tr", {}, element("td"), ...columns.map(heading), element("td"))), body);
const draft = JSON.parse(sessionStorage.getItem(draftKey(form)));
for (const [origin, cells] of draft ?? saved.rows) addRow(origin, cells);
if (draft) changed();
else tidy(), showCellFaults(saved.faults);
