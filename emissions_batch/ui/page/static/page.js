// The pages are plain forms. This adds dropping, the keyboard, and figures that follow a run in the background.
// It must work in Chromium 78, and a test looks for anything newer.
"use strict";
document.documentElement.classList.add("scripted");
// The address that the program prints names no folder. Reloaded, it would show whichever another tab has last opened.
if (document.body.dataset.here && !new URLSearchParams(location.search).has("folder")) {
  history.replaceState(null, "", document.body.dataset.here + location.hash);
}

const all = (selector) => [...document.querySelectorAll(selector)];
const one = (selector) => document.querySelector(selector);
const parsed = async (response) => new DOMParser().parseFromString(await response.text(), "text/html");

// Parts of the page are replaced, so listeners are on the document.
function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target instanceof Element && event.target.closest(selector);
    if (element) handle(element, event);
  });
}

function paragraph(className, textContent) {
  return Object.assign(document.createElement("p"), { className, textContent });
}

function showError(text) {
  one("#messages").textContent = "";
  one("#messages").append(paragraph("message error", text));
}

function showWorking() {
  return document.body.appendChild(paragraph("working", document.body.dataset.working));
}

function showMessagesOf(page) {
  const messages = page.querySelector("#messages");
  if (!messages || !messages.children.length) return;
  one("#messages").replaceWith(messages);
  if (messages.querySelector(".error")) messages.scrollIntoView({ block: "nearest" });
}

// Gives null if the program has been closed. One that was started again on the same port refuses our key.
async function ask(address, options) {
  const response = await fetch(address, options).catch(() => null);
  const isClosed = !response || response.status === 403, wasClosed = document.body.classList.contains("closed");
  document.body.classList.toggle("closed", isClosed);
  if (isClosed) showError(document.body.dataset.closed);
  else if (wasClosed) one("#messages").textContent = "";
  return isClosed ? null : response;
}

// Dropping. Nothing that is dropped, on a zone or beside it, may make the browser leave the page.

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", async (event) => {
  event.preventDefault();
  const zone = event.target.closest(".drop"), items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  if (!items.length) return;
  if (!zone) return showError(document.body.dataset.besideZone);
  const found = await Promise.all(items.map((item) => filesIn(item.webkitGetAsEntry(), "", item.getAsFile()))).catch(() => null);
  if (found) await upload(zone.closest("form"), found.flat());
  else showError(document.body.dataset.unreadable);
});

// Each with the path of its folder. A file that some program hands over by itself has no entry.
async function filesIn(entry, folder, file) {
  if (!entry) return [{ file, folder }];
  if (entry.isFile) return [{ file: await new Promise((done, failed) => entry.file(done, failed)), folder }];
  const reader = entry.createReader(), found = [];
  for (;;) { // it gives a hundred at a time
    const some = await new Promise((done, failed) => reader.readEntries(done, failed));
    if (!some.length) return found;
    for (const own of some) found.push(...(await filesIn(own, `${folder}/${entry.name}`)));
  }
}

async function upload(form, chosen) {
  const { largestDrop, tooLarge, status, unreadable } = document.body.dataset, body = new FormData();
  if (chosen.reduce((sum, { file }) => sum + file.size, 0) > largestDrop) return showError(tooLarge);
  for (const { file, folder } of chosen) {
    body.append("files", file);
    body.append("folders", folder);
  }
  const note = showWorking();
  const response = await ask(form.action, { method: "POST", body, headers: { "X-Upload": "1" } });
  if (response && response.status === 204) return location.assign(response.headers.get("Location"));
  note.remove();
  if (response) showMessagesOf(await parsed(response));
  else if (await ask(status)) showError(unreadable); // so it was the browser that could not read a file
}

function uploadChosen(form, input) {
  const chosen = [...input.files].map((file) => ({ file, folder: file.webkitRelativePath.replace(/[^/]*$/, "") }));
  input.value = "";
  if (chosen.length) upload(form, chosen);
}

on("change", ".drop input", (input) => uploadChosen(input.form, input));
on("click", "[data-choose-folder]", (button) => {
  const input = Object.assign(document.createElement("input"), { type: "file", webkitdirectory: true });
  input.addEventListener("change", () => uploadChosen(button.form, input));
  input.click();
});

// Plain forms. By the second click of a double one, another row's button may have moved under the pointer.

on("click", "form button", (button, event) => event.detail > 1 && event.preventDefault());
on("submit", "form", (form, event) => document.body.classList.contains("closed") && event.preventDefault());
on("change", "[data-submit]", (select) => select.form.requestSubmit());
on("submit", "form[data-slow]", (form, event) => event.defaultPrevented || showWorking());
on("click", "[data-back]", () => history.back());
window.addEventListener("pageshow", () => all(".working").forEach((note) => note.remove()));
on("change", "[data-tick-all]", (box) => all("[name=ticked]").forEach((other) => (other.checked = box.checked)));
on("change", ".answer select, .answer input", (field) => (field.closest("tr").querySelector("[name=ticked]").checked = true));

// A download does not leave the page, so nothing else would tell when it is done.
on("submit", "form[data-download]", async (form, event) => {
  event.preventDefault();
  const note = showWorking();
  const response = await ask(form.action, { method: form.method }).finally(() => note.remove());
  if (!response) return;
  const name = /filename\*=UTF-8''([^;]+)|filename="?([^";]+)"?$/.exec(response.headers.get("Content-Disposition"));
  if (!name) return showMessagesOf(await parsed(response));
  const href = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href, download: decodeURIComponent(name[1] || name[2]) }).click();
  await renew();
});

// Following the runs.

const DOUBLE_CLICK = 700; // milliseconds, in which nothing may move under the pointer
let posting = 0;

// Show this screen as it is now. What a person has begun to fill in stays, and so do the tasks just settled.
async function renew() {
  const response = await ask(document.body.dataset.here), page = response && (await parsed(response));
  if (!page || posting) return;
  const isElsewhere = new URL(response.url).pathname !== location.pathname; // this screen has no figures any more
  if (isElsewhere || !response.ok) return location.assign(response.url);
  const active = document.activeElement, task = active.closest(".task"), before = all(".task");
  const begun = all("#content form[data-begun]").filter((form) => !form.closest(".task"));
  for (const part of all("[data-live]")) part.replaceWith(page.getElementById(part.id) || part);
  for (const form of begun) {
    const anew = all("#content form").find((other) => nameOf(other) === nameOf(form));
    if (anew) anew.replaceWith(form);
  }
  before.forEach((own, place) => own.isConnected || putBack(own, place));
  const focused = active.isConnected ? active : task && (taskLike(task) || openTasks()[0]);
  if (focused) focused.focus({ preventScroll: true });
  Object.assign(document.body.dataset, { run: page.body.dataset.run, failure: page.body.dataset.failure });
  document.body.classList.toggle("busy", page.body.classList.contains("busy"));
  showMessagesOf(page);
}

function putBack(task, place) {
  const above = all(".task").slice(0, place).pop(), first = one(".task, #no-tasks");
  if (!task.classList.contains("settled")) {
    if (task.dataset.begun && taskLike(task)) taskLike(task).replaceWith(task);
  } else if (above) above.after(task);
  else if (first) first.before(task);
}

const nameOf = (form) => form.id || form.getAttribute("action");
const openTasks = () => all(".task:not(.settled)");
const taskLike = (task) => openTasks().find((other) => other.dataset.key === task.dataset.key);
on("input", "#content form", (form) => [form, form.closest(".task")].forEach((own) => own && (own.dataset.begun = "yes")));

// Something of these forms is open: a dialog for files, or a box.
on("click", ".drop, [data-choose-folder], form summary", (part) => (part.closest("form").dataset.begun = "yes"));

async function follow() {
  const wasBusy = document.body.classList.contains("busy"), { run, failure } = document.body.dataset;
  try {
    const response = document.hidden || posting ? null : await ask(document.body.dataset.status);
    const status = response && response.ok && (await response.json());
    if (status && status.busy) document.body.classList.add("busy");
    else if (status && (wasBusy || status.run !== run || status.failure !== failure)) await renew();
  } finally {
    setTimeout(follow, document.body.classList.contains("busy") ? 400 : 3000);
  }
}

async function followProgress() {
  const response = await ask(location.href, { redirect: "manual" });
  if (!response) return;
  if (!response.ok) return location.reload(); // the run has ended, and the server says where to go
  one(".waiting").replaceWith((await parsed(response)).querySelector(".waiting"));
  setTimeout(followProgress, 400);
}

if (one(".waiting")) setTimeout(followProgress, 200);
else if (one("[data-back]")) setInterval(() => ask(document.body.dataset.status), 3000);
else setTimeout(follow, 400);

// The queue. A task that is written down stays in its place, says what was done, and can be undone.

// Old browsers do not tell which button sent a form. Enter in a box clicks the first.
let pressed = null;
on("click", ".task button", (button, event) => {
  if (event.detail < 2) pressed = { button, isByMouse: event.detail === 1 };
});

// Gives the server's answer, or nothing if it refused: the card then says why.
async function post(form, button) {
  const task = form.closest(".task"), body = new FormData(form);
  if (button && button.name) body.append(button.name, button.value);
  task.classList.add("posting");
  posting += 1;
  try {
    const response = await ask(form.action, { method: "POST", body, headers: { "X-Card": "1" }, redirect: "manual" });
    if (!response) return null;
    const page = await parsed(response), isDone = response.ok || (form.matches("[data-undo]") && !response.status);
    task.querySelectorAll(".message").forEach((message) => message.remove());
    if (isDone) document.body.classList.add("busy");
    else if (!response.status) location.reload(); // the run has gone
    else form.parentElement.append(...page.querySelectorAll("#messages .message"));
    return isDone ? page : null;
  } finally {
    setTimeout(() => {
      posting -= 1;
      task.classList.remove("posting");
    }, DOUBLE_CLICK);
  }
}

on("submit", ".task form", async (form, event) => {
  event.preventDefault();
  const task = form.closest(".task"), { button, isByMouse } = pressed && pressed.button.form === form ? pressed : {};
  pressed = null;
  if (task.classList.contains("posting")) return;
  const tasks = openTasks(), next = tasks[tasks.indexOf(task) + 1] || tasks[tasks.indexOf(task) - 1];
  const page = await post(form, button);
  if (!page) return task.focus({ preventScroll: true });
  if (form.matches("[data-undo]")) {
    const again = taskLike(task); // the doubt may have come back in another card
    if (again) again.remove();
    form.closest(".outcome").remove();
    task.classList.remove("settled");
    return task.focus({ preventScroll: true });
  }
  task.style.minHeight = `${task.getBoundingClientRect().height}px`;
  task.lastElementChild.append(page.querySelector(".outcome"));
  task.classList.add("settled");
  (next || task).focus({ preventScroll: isByMouse });
});

// What a person types is their own value, even if it is the one that we offered.
on("input", "[name=change]", (input) => (input.form.querySelector("[name=offered]").value = ""));

document.addEventListener("keydown", (event) => {
  const tasks = all(".task"), task = event.target.closest(".task");
  if (!tasks.length || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.target.matches("input, select")) {
    if (event.key === "Escape" && task) task.focus();
    if (event.key === "Enter" && event.target.matches(".task select")) event.target.form.requestSubmit();
    return;
  }
  const step = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 }[event.key];
  const within = (selector) => task && !task.classList.contains("settled") && task.querySelector(selector);
  const box = event.key === "Enter" && event.target === task && within("input:not([type]), select");
  const button = /^\d$/.test(event.key) && !event.repeat && within(`[data-press="${event.key}"]`);
  const focused = step ? tasks[tasks.indexOf(task) + step] : box;
  if (focused) focused.focus();
  if (button) button.click();
  if (step || box || button) event.preventDefault();
});
if (one(".task")) one(".task").focus({ preventScroll: true });

// Correcting a cell on an enterprise's page.

on("click", "[data-entry]", (button) => {
  const dialog = one("dialog"), form = dialog.querySelector("form"), entry = JSON.parse(button.dataset.entry);
  for (const input of form.querySelectorAll("input")) input.value = entry[input.name] || "";
  for (const input of form.querySelectorAll("[name=change], [name=offered], [name=standing]")) input.value = button.dataset.value || "";
  dialog.querySelector("h2").textContent = button.getAttribute("aria-label");
  dialog.querySelector("#doubt").textContent = button.dataset.doubt || "";
  dialog.classList.toggle("no-cell", !entry.item);
  dialog.classList.toggle("no-row", !entry.row);
  dialog.showModal();
  form.querySelector(entry.item ? "[name=change]" : "[name=reason]").select();
});
