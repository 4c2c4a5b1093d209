// What every page does: taking dropped files, opening dialogs, and following the job.

import { all, isSending, one } from "./forms.js";

const { stamp } = document.body.dataset;

// The key is in a cookie by now, and should not stay in the history.
const here = new URL(location);
if (here.searchParams.has("key")) {
  here.searchParams.delete("key");
  history.replaceState(null, "", here);
}

// Files

document.addEventListener("change", ({ target }) => {
  if ("sends" in target.dataset) target.form.requestSubmit();
});

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    const input = one(".drop input");
    if (name !== "drop" || !input) return;
    input.files = event.dataTransfer.files;
    input.form.requestSubmit();
  });
}

// Buttons

document.addEventListener("click", (event) => {
  const pressed = event.target.closest("[data-opens], [data-closes], [data-reloads], [data-confirms], .menu");
  if (!pressed) return;
  event.preventDefault();
  if (pressed.dataset.opens) one(`#${pressed.dataset.opens}`).showModal();
  else if ("closes" in pressed.dataset) pressed.closest("dialog").close();
  else if ("reloads" in pressed.dataset) location.reload();
  else if ("confirms" in pressed.dataset) confirmAssumed();
  else pressed.setAttribute("aria-expanded", pressed.getAttribute("aria-expanded") === "false");
});

function confirmAssumed() {
  for (const radio of all("[data-assumed]")) {
    if (radio.form.elements[radio.name].checked ?? radio.form.elements[radio.name].value) continue;
    radio.checked = true;
    radio.dispatchEvent(new Event("input", { bubbles: true }));
  }
}

// After a turn of the page, the list is seen from its top and the same key turns it again.
document.addEventListener("click", ({ target }) => target.matches(".pager a") && sessionStorage.setItem("turned", target.rel));
one(`.pager a[rel="${sessionStorage.getItem("turned")}"]`)?.focus({ preventScroll: true });
sessionStorage.removeItem("turned");

// A table of the report that is wider than its place says so.
function showCues() {
  for (const box of all(".cue + .scroll")) box.previousElementSibling.hidden = box.scrollWidth <= box.clientWidth + 1;
}
new ResizeObserver(() => requestAnimationFrame(showCues)).observe(one("main"));

// The job

const bar = one("#job");

function showJob({ title, step, share, seconds }) {
  const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  for (const [name, text] of Object.entries({ title, step, time })) {
    const place = one(`[data-job=${name}]`, bar);
    if (place.textContent !== text) place.textContent = text;
  }
  Object.assign(one("progress", bar), { hidden: share === null, value: share ?? 0 });
  bar.hidden = false;
}

async function follow() {
  const now = await fetch("/status").then((answer) => answer.json()).catch(() => null);
  if (!bar.isConnected) return; // the user has quit
  one("#offline").hidden = now !== null;
  if (now?.job) showJob(now.job);
  else if (now && !isSending) {
    const hasEnded = !bar.hidden || one("[data-retries]");
    const isAtWork = one("form[data-typed]:not([data-draft], [data-live]), form[data-changed], dialog[open]");
    if (hasEnded && !isAtWork) return location.reload();
    if (hasEnded || now.stamp !== stamp) one("#outdated").hidden = false;
    bar.hidden = true;
  }
  setTimeout(follow, bar.hidden ? 2000 : 250);
}

setTimeout(follow, bar.hidden ? 2000 : 100);
