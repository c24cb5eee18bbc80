// The pages are plain forms. This adds dropping, the keyboard, and figures that follow a run in the background.
"use strict";

const all = (selector) => [...document.querySelectorAll(selector)];
const one = (selector) => document.querySelector(selector);
const parsed = async (response) => new DOMParser().parseFromString(await response.text(), "text/html");

// Parts of the page are replaced, so listeners are on the document.
function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

function paragraph(className, textContent) {
  return Object.assign(document.createElement("p"), { className, textContent });
}

function showWorking() {
  return document.body.appendChild(paragraph("working", document.body.dataset.working));
}

function showMessagesOf(page) {
  const messages = page.querySelector("#messages");
  if (!messages?.children.length) return;
  one("#messages").replaceWith(messages);
  if (messages.querySelector(".error")) messages.scrollIntoView({ block: "nearest" });
}

// A request fails without an answer only when the program has been closed.
window.addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof TypeError)) return;
  event.preventDefault();
  one("#messages").replaceChildren(paragraph("message error", document.body.dataset.closed));
});

// Dropping and plain forms. A file dropped beside a drop zone must not make the browser leave the page.

for (const type of ["dragover", "drop"]) {
  document.addEventListener(type, (event) => event.target.type === "file" || event.preventDefault());
}
on("change", ".drop input", (input) => {
  const { largestDrop, tooLarge } = document.body.dataset;
  if ([...input.files].reduce((sum, file) => sum + file.size, 0) <= largestDrop) input.form.requestSubmit();
  else one("#messages").replaceChildren(paragraph("message error", tooLarge));
});
on("change", "[data-submit]", (select) => select.form.requestSubmit());
on("submit", "form[data-slow]", showWorking);
on("click", "[data-back]", () => history.back());
window.addEventListener("pageshow", () => all(".working").forEach((note) => note.remove()));
on("change", "[data-tick-all]", (box) => all("[name=ticked]").forEach((other) => (other.checked = box.checked)));
on("change", ".answer select, .answer input", (field) => (field.closest("tr").querySelector("[name=ticked]").checked = true));

// A download does not leave the page, so nothing else would tell when it is done.
on("submit", "form[data-download]", async (form, event) => {
  event.preventDefault();
  const note = showWorking();
  const response = await fetch(form.action, { method: form.method }).finally(() => note.remove());
  const name = /filename\*=UTF-8''([^;]+)|filename="?([^";]+)"?$/.exec(response.headers.get("Content-Disposition"));
  if (!name) return showMessagesOf(await parsed(response));
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: decodeURIComponent(name[1] ?? name[2]) }).click();
  await renew();
});

// Following the runs.

let posting = 0;

// Show this screen as it is now. What a person has begun to fill in stays.
async function renew() {
  const page = await parsed(await fetch(location.href));
  if (posting) return;
  const active = document.activeElement, task = active.closest(".task");
  const begun = all(".task").filter((own) => own === task || own.dataset.begun);
  for (const part of all("[data-live]")) {
    const isBegun = part.querySelector("form[data-begun]:not(.task form)");
    if (!isBegun) part.replaceWith(page.getElementById(part.id) ?? part);
  }
  for (const own of begun.filter((own) => own.dataset.begun)) taskLike(own)?.replaceWith(own);
  if (task) (active.isConnected ? active : (taskLike(task) ?? one(".task")))?.focus({ preventScroll: true });
  document.body.dataset.run = page.body.dataset.run;
  document.body.classList.toggle("busy", page.body.classList.contains("busy"));
  showMessagesOf(page);
}

const taskLike = (task) => all(".task").find((other) => other.dataset.key === task.dataset.key);
on("input", "#content form", (form) => [form, form.closest(".task")].forEach((own) => own && (own.dataset.begun = "yes")));

async function follow() {
  const wasBusy = document.body.classList.contains("busy");
  try {
    const status = document.hidden || posting ? null : await (await fetch(document.body.dataset.status)).json();
    if (status?.busy) document.body.classList.add("busy");
    else if (status && (wasBusy || status.run !== document.body.dataset.run)) await renew();
  } finally {
    setTimeout(follow, document.body.classList.contains("busy") ? 400 : 3000);
  }
}

async function followProgress() {
  const response = await fetch(location.href, { redirect: "manual" });
  if (!response.ok) return location.reload(); // the run has ended, and the server says where to go
  one(".waiting").replaceWith((await parsed(response)).querySelector(".waiting"));
  setTimeout(followProgress, 400);
}

if (one(".waiting")) setTimeout(followProgress, 200);
else if (!one("[data-back]")) setTimeout(follow, 400);

// The queue. A task goes as soon as it is written down, and the totals follow.

on("submit", ".task form", async (form, event) => {
  event.preventDefault();
  const task = form.closest(".task"), tasks = all(".task");
  if (task.inert) return;
  const body = new FormData(form, event.submitter);
  const next = tasks[tasks.indexOf(task) + 1] ?? tasks[tasks.indexOf(task) - 1];
  task.inert = true;
  posting += 1;
  const response = await fetch(form.action, { method: "POST", body, redirect: "manual" }).finally(() => {
    posting -= 1;
    task.inert = false;
  });
  if (response.type !== "opaqueredirect") {
    task.focus();
    return showMessagesOf(await parsed(response));
  }
  one("#messages").replaceChildren();
  document.body.classList.add("busy");
  task.remove();
  next?.focus();
});

document.addEventListener("keydown", (event) => {
  const tasks = all(".task"), task = event.target.closest(".task");
  if (!tasks.length || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("input, select")) {
    if (event.key === "Escape") task?.focus();
    if (event.key === "Enter" && event.target.matches(".task select")) event.target.form.requestSubmit();
    return;
  }
  const step = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
  if (step) tasks[tasks.indexOf(task) + step]?.focus();
  else if (event.key === "Enter" && event.target === task) task.querySelector("input:not([type]), select")?.focus();
  else if (/^\d$/.test(event.key) && !event.repeat) task?.querySelector(`[data-press="${event.key}"]`)?.click();
  else return;
  event.preventDefault();
});
one(".task")?.focus({ preventScroll: true });

// Correcting a cell on an enterprise's page.

on("click", "[data-entry]", (button) => {
  const dialog = one("dialog"), form = dialog.querySelector("form"), entry = JSON.parse(button.dataset.entry);
  for (const input of form.querySelectorAll("input")) input.value = entry[input.name] ?? "";
  form.querySelector("[name=change]").value = button.dataset.value ?? "";
  dialog.querySelector("h2").textContent = button.getAttribute("aria-label");
  dialog.querySelector("#doubt").textContent = button.dataset.doubt ?? "";
  dialog.classList.toggle("no-cell", !entry.item);
  dialog.classList.toggle("no-row", !entry.row);
  dialog.showModal();
  form.querySelector(entry.item ? "[name=change]" : "[name=reason]").select();
});
