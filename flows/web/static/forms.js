// Sending forms without losing what was typed.

const { sitting, offline } = document.body.dataset;
export const one = (selector, within = document) => within.querySelector(selector);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

export function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

export async function post(address, body) {
  try {
    const headers = { "X-Krplan-Sitting": sitting };
    return await (await fetch(address, { method: "POST", body, headers })).json();
  } catch {
    return { error: offline };
  }
}

export function showFaults(form, { error, faults = {} }, takeFocus = true) {
  all(".fault, .form-error", form).forEach((each) => each.remove());
  all("[aria-invalid]:not([data-cell])", form).forEach((each) => each.removeAttribute("aria-invalid"));
  const controls = all("[name]", form).filter((each) => each.name in faults);
  controls.forEach((control, at) => {
    const id = `fault-${at}`;
    control.setAttribute("aria-invalid", "true");
    control.setAttribute("aria-describedby", id);
    control.closest("details")?.setAttribute("open", "");
    const place = control.closest(".field, fieldset, td") ?? control.parentElement;
    place.append(element("span", { className: "fault", id }, faults[control.name]));
  });
  if (!error) return;
  const unplaced = Object.keys(faults).filter((name) => !controls.some((each) => each.name === name));
  const text = [error, ...unplaced.map((name) => faults[name])].join("\n");
  const said = element("p", { className: "form-error", role: "alert" }, text);
  (one("[data-errors]", form) ?? form).append(said);
  if (takeFocus && controls.length) controls[0].focus();
  else if (takeFocus) said.scrollIntoView({ block: "nearest" });
  if (form.matches(".inline")) setTimeout(() => said.remove(), 10_000);
}

function go(address) {
  if (address === "stopped") {
    document.body.replaceChildren(one("svg"), element("main", {}, one("#stopped").content));
    return;
  }
  if (address === "refresh") {
    const { name, value } = document.activeElement;
    sessionStorage.setItem("focused", JSON.stringify({ name, value }));
    history.scrollRestoration = "auto";
    return location.reload();
  }
  const target = new URL(address === "reload" ? location : address, location);
  const isSamePage = target.pathname + target.search === location.pathname + location.search;
  if (!isSamePage) return location.assign(target);
  history.replaceState(null, "", target.pathname + target.search);
  history.scrollRestoration = "manual";
  scrollTo(0, 0);
  location.reload();
}

export let isSending = false;

document.addEventListener("submit", async (event) => {
  const form = event.target;
  const button = event.submitter;
  if ("downloads" in form.dataset) form.closest("dialog")?.close();
  // By attribute: a field named "action" or "method" hides the property.
  if ((button?.getAttribute("formmethod") ?? form.getAttribute("method")) !== "post") return;
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  const busy = [form, button ?? one(".drop .button", form)].filter(Boolean);
  busy.forEach((each) => each.setAttribute("aria-busy", "true"));
  isSending = true;
  const address = button?.getAttribute("formaction") ?? form.getAttribute("action");
  const answer = await post(address, new FormData(form, button));
  if (answer.go) {
    form.dispatchEvent(new Event("sent"));
    go(answer.go);
    return;
  }
  isSending = false;
  busy.forEach((each) => each.removeAttribute("aria-busy"));
  all("[type=file]", form).forEach((each) => (each.value = ""));
  showFaults(form, answer);
  form.dispatchEvent(new CustomEvent("refused", { detail: answer }));
  if (!answer.error && form.dataset.removes) one(`#${form.dataset.removes}`).remove();
});

// A page that comes back from the history would still look busy, and may be out of date.
addEventListener("pageshow", (event) => event.persisted && location.reload());

// A form with data-draft keeps what was typed over a reload, for as long as its file is the same.
export const draftKey = (form) => `${sitting} ${location.pathname} ${form.dataset.draft}`;

for (const form of all("form[data-draft]:not([data-grid])")) {
  const controls = () => all("[name]:not([type=hidden])", form);
  const isTick = (each) => ["checkbox", "radio"].includes(each.type);
  const state = () => controls().map((each) => [each.name, isTick(each) ? each.checked : each.value]);
  const untouched = JSON.stringify(state());
  const note = () => {
    const now = JSON.stringify(state());
    form.toggleAttribute("data-changed", now !== untouched);
    sessionStorage.setItem(draftKey(form), now);
  };
  const forget = () => sessionStorage.removeItem(draftKey(form));
  for (const [at, [name, value]] of JSON.parse(sessionStorage.getItem(draftKey(form)) ?? "[]").entries()) {
    if (controls()[at]?.name !== name) addPair(all(".pairs", form).find((each) => all("[name]", each).some((c) => c.name === name)));
    const control = controls()[at];
    if (control?.name === name) control[isTick(control) ? "checked" : "value"] = value;
  }
  note();
  form.addEventListener("input", note);
  form.addEventListener("sent", forget);
  form.addEventListener("reset", () => (forget(), setTimeout(() => location.reload())));
}

// A list of names and values always ends in a blank pair.
function addPair(list) {
  const pair = list?.lastElementChild.cloneNode(true);
  if (!pair) return;
  all("[name]", pair).forEach((each) => (each.value = ""));
  list.append(pair);
}

document.addEventListener("input", ({ target }) => {
  const list = target.closest(".pairs");
  if (list?.lastElementChild.contains(target) && target.value) addPair(list);
  target.form?.toggleAttribute("data-typed", target.type !== "file");
}, true);

// A form with data-live shows its answer as it is filled in, in the element of that id.
for (const form of all("form[data-live]")) {
  let timer, request;
  const refresh = async () => {
    const shown = () => one(`#${form.dataset.live}`);
    const address = `${location.pathname}?${new URLSearchParams(new FormData(form))}`;
    history.replaceState(null, "", address);
    request?.abort();
    request = new AbortController();
    shown().toggleAttribute("data-waiting", true);
    try {
      const text = await (await fetch(address, { signal: request.signal })).text();
      const answer = new DOMParser().parseFromString(text, "text/html").getElementById(form.dataset.live);
      if (!answer) return location.reload();
      shown().replaceWith(answer);
      showFaults(form, { faults: JSON.parse(answer.dataset.faults ?? "{}") }, false);
    } catch (error) {
      if (error.name !== "AbortError") one("#offline").hidden = false;
    }
  };
  const soon = (delay) => (clearTimeout(timer), (timer = setTimeout(refresh, delay)));
  form.addEventListener("input", ({ target }) => soon(target.matches("select") ? 0 : Number(form.dataset.delay ?? 150)));
  form.addEventListener("submit", (event) => {
    if (event.submitter?.hasAttribute("formmethod")) return;
    event.preventDefault();
    soon(0);
  });
}

// A form with data-checked is checked by the server whenever a field is left.
for (const form of all("form[data-checked]")) {
  form.addEventListener("change", async () => {
    const data = new FormData(form);
    data.set("only_check", "yes");
    const { faults } = await post(form.getAttribute("action"), data);
    if (!isSending && !one(".form-error", form)) showFaults(form, { faults }, false);
  });
}

// A form with data-follows is sent whenever a choice is made, and the page is then shown anew.
for (const form of all("form[data-follows]")) {
  let timer;
  form.addEventListener("change", ({ target }) => {
    if (!target.name.includes(":") || target.closest("[data-changes-nothing-else]")) return;
    // A choice goes before what was typed for the same question.
    if (target.type === "radio") all(".typed input", target.closest("fieldset")).forEach((each) => (each.value = ""));
    clearTimeout(timer);
    timer = setTimeout(() => form.requestSubmit(), 500); // the arrow keys pass over other choices
  });
  form.addEventListener("submit", () => clearTimeout(timer));
}

const focused = JSON.parse(sessionStorage.getItem("focused"));
sessionStorage.removeItem("focused");
all("[name]").find((each) => each.name === focused?.name && each.value === focused.value)?.focus({ preventScroll: true });
