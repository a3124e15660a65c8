// Views into elements. Text goes in only as text, never as markup.

export const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const each = (tag, texts, properties = {}) => texts.map((text) => element(tag, properties, text));
const scrolling = (content) => element("div", { className: "scroll", tabIndex: 0 }, content);
const folded = (title, open, content) =>
  element("details", { open }, element("summary", {}, title), scrolling(content));

function table([header, ...rows]) {
  const body = rows.map((row) => element("tr", {}, ...each("td", row)));
  return element("table", {}, element("tr", {}, ...each("th", header)), ...body);
}

function roleChooser(column, place, kind, correction) {
  const select = byId("roles").content.firstElementChild.cloneNode(true);
  for (const option of [...select.options]) {
    if (option.dataset.kinds?.includes(kind) === false) option.remove();
  }
  const role = correction ?? (column.role ? `${column.role}_column` : "ignore_columns");
  if (![...select.options].some((option) => option.value === role)) {
    select.append(element("option", { value: role, disabled: true }, column.role));
  }
  Object.assign(select, { id: `column-${place}`, value: role, ariaLabel: `Read ${column.name} as` });
  select.dataset.place = place;
  return select;
}

export function showReading(view, kind, corrections) {
  const focused = document.activeElement.id;
  const hasSamples = view.columns.some((column) => column.samples.length);
  const rows = [["Column", "Read as", "First cells"]];
  view.columns.forEach((column, i) => {
    const chooser = roleChooser(column, i + 1, kind, corrections.get(i + 1));
    rows.push([column.name, chooser, column.samples.filter(Boolean).join(", ")]);
  });
  const shown = rows.map((row) => (hasSamples ? row : row.slice(0, 2)));
  byId("columns").replaceChildren(view.columns.length ? table(shown) : "");
  byId("summary").textContent = view.summary ?? "";
  byId("learned").replaceChildren(
    view.estimates ? scrolling(table(view.estimates)) : "",
    element("ul", {}, ...each("li", view.notes)),
  );
  if (focused.startsWith("column-")) byId(focused)?.focus();
}

function difference({ value, digits, unit }, before) {
  const change = value - before.value;
  if (Number(change.toFixed(digits)) === 0) return "no change";
  const places = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  const size = Math.abs(change).toLocaleString("en", places);
  return `${change > 0 ? "+" : "−"}${size}${unit && " points"}`;
}

function tile(figure, earlier) {
  const before = earlier?.figures.find((other) => other.label === figure.label);
  const change = before ? element("ins", {}, difference(figure, before)) : "";
  return element("div", {}, element("b", {}, figure.text), figure.label, change);
}

export function showAnswer(view, earlier, changes) {
  const [first, ...tables] = view.tables;
  const link = (name) => {
    const what = name.endsWith(".xlsx") ? "workbook" : "report";
    return element("a", { href: `${view.path}/${name}`, download: name }, `Download the ${what}`);
  };
  const chart = ({ title, file }, i) =>
    folded(title, i < 3, element("img", { loading: "lazy", alt: title, src: `${view.path}/${file}` }));
  const parts = {
    recommendation: [view.recommendation],
    warnings: each("p", view.warnings, { className: "warning" }),
    figures: view.figures.map((figure) => tile(figure, earlier)),
    changes: earlier ? [`Against the last run: ${changes.join("; ") || "the same numbers"}.`] : [],
    downloads: view.downloads.map(link),
    comparison: [folded(first.title, true, table(first.rows)), ...each("p", view.remarks)],
    charts: view.charts.map(chart),
    tables: tables.map(({ title, rows }) => folded(title, false, table(rows))),
    assumptions: each("li", view.assumptions),
    command: [view.command],
    copied: [],
  };
  for (const [id, children] of Object.entries(parts)) byId(id).replaceChildren(...children);
  byId("empty").hidden = byId("stale").hidden = true;
  byId("answer").hidden = false;
}

export function clearMistakes() {
  for (const place of document.querySelectorAll("form .error")) place.textContent = "";
  for (const input of document.querySelectorAll("[aria-invalid]")) input.ariaInvalid = null;
}

// At its field, if that is in use; otherwise in the place named `fallback`.
export function showMistake({ message, field }, fallback, takeFocus) {
  const input = field && byId(field);
  const isInUse = input && !input.closest("[hidden]");
  const elsewhere = /_columns?$/.test(field) && !byId("reading").hidden ? "columns" : fallback;
  const place = byId(`${isInUse ? field : elsewhere}-error`);
  place.textContent = message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
  if (isInUse) {
    input.ariaInvalid = "true";
    input.closest("details")?.setAttribute("open", "");
    if (takeFocus) input.focus();
  }
  if (takeFocus) place.scrollIntoView({ block: "nearest" });
}
