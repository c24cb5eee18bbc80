// The pages are plain forms. This adds dropping, the keyboard, and figures that follow a run in the background.
// It must work in Chromium 78, and a test looks for anything newer.
"use strict";
document.documentElement.classList.add("scripted");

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

// A request fails without an answer only when the program has been closed.
window.addEventListener("unhandledrejection", (event) => {
  if (!(event.reason instanceof TypeError)) return;
  event.preventDefault();
  showError(document.body.dataset.closed);
});

// Dropping and plain forms. A file dropped beside a drop zone must not make the browser leave the page.

for (const type of ["dragover", "drop"]) {
  document.addEventListener(type, (event) => event.target.type === "file" || event.preventDefault());
}
on("change", ".drop input", (input) => {
  const { largestDrop, tooLarge } = document.body.dataset;
  if ([...input.files].reduce((sum, file) => sum + file.size, 0) <= largestDrop) input.form.requestSubmit();
  else showError(tooLarge);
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
  Object.assign(document.createElement("a"), { href, download: decodeURIComponent(name[1] || name[2]) }).click();
  await renew();
});

// Following the runs.

const DOUBLE_CLICK = 700; // milliseconds, in which nothing may move under the pointer
let posting = 0;

// Show this screen as it is now. What a person has begun to fill in stays, and so do the tasks just settled.
async function renew() {
  const page = await parsed(await fetch(document.body.dataset.here));
  if (posting) return;
  const active = document.activeElement, task = active.closest(".task"), before = all(".task");
  for (const part of all("[data-live]")) {
    const isBegun = [...part.querySelectorAll("form[data-begun]")].some((form) => !form.closest(".task"));
    if (!isBegun) part.replaceWith(page.getElementById(part.id) || part);
  }
  before.forEach((own, place) => own.isConnected || putBack(own, place));
  const focused = task && (active.isConnected ? active : taskLike(task) || openTasks()[0]);
  if (focused) focused.focus({ preventScroll: true });
  if (!document.body.dataset.run && page.body.dataset.run) one("#messages").textContent = ""; // why the last run failed
  document.body.dataset.run = page.body.dataset.run;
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

const openTasks = () => all(".task:not(.settled)");
const taskLike = (task) => openTasks().find((other) => other.dataset.key === task.dataset.key);
on("input", "#content form", (form) => [form, form.closest(".task")].forEach((own) => own && (own.dataset.begun = "yes")));

async function follow() {
  const wasBusy = document.body.classList.contains("busy");
  try {
    const status = document.hidden || posting ? null : await (await fetch(document.body.dataset.status)).json();
    if (status && status.busy) document.body.classList.add("busy");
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

// The queue. A task that is written down stays in its place, says what was done, and can be undone.

// Old browsers do not tell which button sent a form. Enter in a box clicks the first.
let pressed = null;
on("click", ".task button", (button, event) => {
  if (event.detail > 1) event.preventDefault();
  else pressed = { button, isByMouse: event.detail === 1 };
});

// Gives the server's answer, or nothing if it refused: the card then says why.
async function post(form, button) {
  const task = form.closest(".task"), body = new FormData(form);
  if (button && button.name) body.append(button.name, button.value);
  task.classList.add("posting");
  posting += 1;
  try {
    const response = await fetch(form.action, { method: "POST", body, headers: { "X-Card": "1" }, redirect: "manual" });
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
