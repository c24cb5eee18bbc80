// The pages are plain forms. This adds dropping, ticking, and signs that something is under way.
"use strict";

const all = (selector) => document.querySelectorAll(selector);

function showWorking() {
  const note = Object.assign(document.createElement("p"), { className: "working", textContent: document.body.dataset.working });
  document.body.append(note);
  return note;
}

// The file input covers its drop zone. A file dropped beside one must not make the browser leave the page.
for (const type of ["dragover", "drop"]) {
  document.addEventListener(type, (event) => event.target.type === "file" || event.preventDefault());
}
all(".drop input").forEach((input) => input.addEventListener("change", () => input.form.requestSubmit()));
all("form[data-slow]").forEach((form) => form.addEventListener("submit", showWorking));
all("[data-back]").forEach((button) => button.addEventListener("click", () => history.back()));
window.addEventListener("pageshow", () => all(".working").forEach((note) => note.remove()));

// A download does not leave the page, so nothing else would tell when it is done.
all("form[data-download]").forEach((form) =>
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const note = showWorking();
    await fetch(form.action, { method: "POST" }).then((response) => response.blob()).finally(() => note.remove());
    form.submit(); // the workbook is saved by now, and comes at once
  }),
);

all("[data-tick-all]").forEach((box) =>
  box.addEventListener("change", () => all("[name=ticked]").forEach((other) => (other.checked = box.checked))),
);
all(".answer select, .answer input").forEach((field) =>
  field.addEventListener("change", () => (field.closest("tr").querySelector("[name=ticked]").checked = true)),
);

async function followProgress() {
  const response = await fetch(location.href, { redirect: "manual" });
  if (!response.ok) return location.reload(); // the run has ended, and the server says where to go
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  document.querySelector(".waiting").replaceWith(page.querySelector(".waiting"));
  setTimeout(followProgress, 400);
}
if (document.querySelector(".waiting")) setTimeout(followProgress, 200);
