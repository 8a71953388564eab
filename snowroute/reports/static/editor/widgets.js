"use strict";

// The editor's buttons, forms and messages. All text goes in as text, never as markup.

/** As `Snowroute.element`, but children may be lists, and those that are false are left out. */
function el(tag, properties, ...children) {
  const kept = children.flat(Infinity).filter((child) => child);
  return Snowroute.element(tag, properties ?? {}, ...kept);
}

const button = (text, onclick, className = "") =>
  el("button", { type: "button", onclick, className }, text);
const buttons = (...children) => el("div", { className: "buttons" }, children);
const muted = (...children) => el("p", { className: "muted" }, children);
const note = (...children) => el("p", { className: "note" }, children);
const entries = (items) =>
  el(
    "ul",
    { className: "entries" },
    items.map((item) => el("li", {}, item)),
  );
const spread = (...children) => el("div", { className: "spread" }, children);
const field = (label, input, remark) =>
  el(
    "label",
    { className: "field" },
    el("span", {}, label),
    input,
    remark && el("small", {}, remark),
  );

/** A list to choose from. Each option is a value, or [value, label]. */
function choice(name, options, value) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  return el(
    "select",
    { name },
    pairs.map(([own, label]) => el("option", { value: own, selected: own === value }, label)),
  );
}

/** A part of the panel that folds away, and stays as it was left when the panel is drawn again. */
function fold(name, title, ...children) {
  const ontoggle = ({ target }) => fold.open[target.open ? "add" : "delete"](name);
  const summary = el("summary", {}, title);
  return el(
    "details",
    { className: "fold", open: fold.open.has(name), ontoggle },
    summary,
    children,
  );
}
fold.open = new Set();

const Words = {
  number: (value, digits = 0) =>
    value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
  counted: (count, noun) => `${Words.number(count)} ${noun}${count === 1 ? "" : "s"}`,
  distance: (value) =>
    `${Words.number(value, value < 1 ? 2 : value < 100 ? 1 : 0)} ${Snowroute.data.distanceUnit}`,
  mass: (value) => `${Words.number(value)} ${Snowroute.data.massUnit}`,
  signed(value, digits = 0) {
    const text = Words.number(Math.abs(value), digits);
    return /[1-9]/.test(text) ? `${value < 0 ? "−" : "+"}${text}` : text;
  },
  listed: (names, most) =>
    names.slice(0, most).join(", ") +
    (names.length > most ? ` and ${names.length - most} more` : ""),
};

const sum = (items, valueOf) => items.reduce((total, item) => total + valueOf(item), 0);

/** Say something over the map. Bad news stays until it is clicked or something else is said. */
function toast(text, isBad = false) {
  const line = byId("toast");
  clearTimeout(toast.timer);
  Object.assign(line, { textContent: text, hidden: !text, className: isBad ? "refusal" : "" });
  line.onclick = () => (line.hidden = true);
  if (!isBad) toast.timer = setTimeout(line.onclick, 4000 + 50 * text.length);
}

/** A dialog that is open until it is closed. One that is `firm` does not close on Escape. */
function openDialog(title, children, { firm = false } = {}) {
  const dialog = el("dialog", { ariaLabel: title }, el("h2", {}, title), children);
  dialog.addEventListener("close", () => dialog.remove());
  if (firm) dialog.onkeydown = (event) => event.key === "Escape" && event.preventDefault();
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Ask in a dialog. Resolves to the values of its fields by name, or to null if it is cancelled. */
function ask(title, children, verb, { cancel = "Cancel" } = {}) {
  return new Promise((resolve) => {
    const onsubmit = (event) => {
      event.preventDefault();
      resolve(Object.fromEntries(new FormData(event.target)));
      dialog.close();
    };
    const ends = buttons(
      el("button", { className: "primary" }, verb),
      cancel && button(cancel, () => dialog.close()),
    );
    const dialog = openDialog(title, el("form", { onsubmit }, children, ends));
    dialog.addEventListener("close", () => resolve(null));
    dialog.querySelector("input[type=text]")?.select();
  });
}

const tell = (title, ...children) => ask(title, children, "Close", { cancel: null });
