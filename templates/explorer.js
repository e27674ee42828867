// Sorts, filters and pages the priorities. The assets' text reaches the page only as text nodes.
document.addEventListener("DOMContentLoaded", () => {
  const PAGE_ROWS = 20;
  const root = document.getElementById("explorer");
  const find = (selector) => [...root.querySelectorAll(selector)];
  const [table] = find("table"), [search] = find("input"), [status] = find("[role=status]");
  const [previous, next] = find("[data-step]"), headers = find("th"), menus = find("select");
  const columns = JSON.parse(find("script[type='application/json']")[0].textContent);
  const words = columns.rank.map((_, row) =>
    ["asset_id", "asset_class", "site", "reason"].map((name) => columns[name][row] ?? "").join("\n").toLowerCase());
  const alphabet = new Intl.Collator("en", { numeric: true });
  let order = columns.rank.map((_, row) => row), matches = order, first = 0;

  function shown(header, row) {
    const value = columns[header.dataset.column][row], digits = header.dataset.digits;
    if (value === null) return "–";
    return digits ? value.toLocaleString("en", { maximumSignificantDigits: digits }) : String(value);
  }

  function draw() {
    for (const body of [...table.tBodies]) body.remove();
    for (const row of matches.slice(first, first + PAGE_ROWS)) {
      const body = Object.assign(table.createTBody(), { className: "together" });
      const figures = body.insertRow(), reason = body.insertRow();
      for (const header of headers) {
        Object.assign(figures.insertCell(), { className: header.className, textContent: shown(header, row) });
      }
      reason.insertCell();
      Object.assign(reason.insertCell(),
        { className: "reason", colSpan: headers.length - 1, textContent: columns.reason[row] });
    }
    const last = Math.min(first + PAGE_ROWS, matches.length);
    const [from, to, all] = [first + 1, last, matches.length].map((count) => count.toLocaleString("en"));
    status.textContent = matches.length ? `${from} to ${to} of ${all}` : "No asset matches";
    previous.disabled = first === 0;
    next.disabled = last === matches.length;
  }

  function filter() {
    const sought = search.value.trim().toLowerCase(), chosen = menus.filter((menu) => menu.value);
    matches = order.filter((row) =>
      words[row].includes(sought) && chosen.every((menu) => columns[menu.dataset.column][row] === menu.value));
    first = 0;
    draw();
  }

  function sort(header) {
    const values = columns[header.dataset.column], sign = header.ariaSort === "ascending" ? -1 : 1;
    const compare = header.dataset.digits ? (a, b) => a - b : alphabet.compare;
    for (const other of headers) other.ariaSort = null;
    header.ariaSort = sign > 0 ? "ascending" : "descending";
    // Blanks come last either way, and ties keep their rank.
    order.sort((a, b) =>
      (values[a] === null) - (values[b] === null) || sign * compare(values[a], values[b]) || a - b);
    filter();
  }

  for (const menu of menus) {
    for (const value of [...new Set(columns[menu.dataset.column])].sort(alphabet.compare)) {
      menu.add(new Option(value, value));
    }
  }
  for (const control of [search, ...menus]) control.addEventListener("input", filter);
  for (const header of headers) header.addEventListener("click", () => sort(header));
  for (const button of [previous, next]) {
    button.addEventListener("click", () => {
      first += PAGE_ROWS * button.dataset.step;
      draw();
    });
  }
  sort(headers[0]);
  root.hidden = false;
  document.getElementById("top-priorities").hidden = true;
});
