// A table that shows one page of its rows and changes only the cells that differ, so it costs the
// same for 5 links as for 5,000, and a button keeps the focus while the figures run.

import { element, setText, setTone } from "./dom.js";
import { count } from "./format.js";
import { SPARK } from "./link_rates.js";
import { redraw } from "./store.js";

const SVG = "http://www.w3.org/2000/svg"; // a name, which is never fetched

export class Table {
  #page = 0;
  #items = [];

  /** A column has a `title` and `text(item)`. It may have a `kind` (its class), a `hint`,
   *  `tone(item)`, `dot(item)` for a colour, `spark(item)` for a sparkline's path, and `act(item)`
   *  with `label(item)` for a button. A phone leaves out those of the kind `minor`. */
  constructor(holder, columns, pageSize) {
    this.columns = columns.filter(Boolean);
    this.pageSize = pageSize;
    const heads = this.columns.map(({ title, kind = "", hint = "" }) =>
      element("th", { className: kind, scope: "col", title: hint }, title),
    );
    const turn = (sign, ariaLabel, by) => {
      const onclick = () => {
        this.#page += by;
        redraw();
      };
      return element("button", { className: "small", ariaLabel, onclick }, sign);
    };
    this.body = element("tbody");
    this.table = element("table", {}, element("thead", {}, element("tr", {}, ...heads)), this.body);
    this.empty = element("p", { className: "empty" });
    this.range = element("span");
    this.turns = [turn("‹", "Previous page", -1), turn("›", "Next page", 1)];
    this.pager = element("div", { className: "pager" }, this.range, ...this.turns);
    holder.append(element("div", { className: "scroll" }, this.table), this.empty, this.pager);
  }

  /** Returns the items of the page on show. */
  show(items, ifEmpty, isPicked = () => false) {
    const { body, pageSize } = this;
    const pages = Math.ceil(items.length / pageSize);
    this.#page = Math.max(0, Math.min(this.#page, pages - 1));
    const first = this.#page * pageSize;
    this.#items = items.slice(first, first + pageSize);
    while (body.rows.length > this.#items.length) body.deleteRow(-1);
    this.#items.forEach((item, n) => {
      const row = body.rows[n] ?? this.#addRow(n);
      row.classList.toggle("picked", isPicked(item));
      this.columns.forEach((column, place) => fill(row.cells[place], column, item));
    });
    this.table.hidden = !items.length;
    this.empty.hidden = items.length > 0;
    this.pager.hidden = pages < 2;
    this.turns[0].disabled = this.#page === 0;
    this.turns[1].disabled = this.#page >= pages - 1;
    setText(this.empty, ifEmpty);
    setText(this.range, `${first + 1}–${first + this.#items.length} of ${count(items.length)}`);
    return this.#items;
  }

  #addRow(n) {
    const row = this.body.insertRow();
    for (const { kind = "", act, dot, spark } of this.columns) {
      const cell = Object.assign(row.insertCell(), { className: `${kind}${dot ? " dotted" : ""}` });
      if (act) cell.append(element("button", { onclick: () => act(this.#items[n]) }));
      if (spark) cell.append(element("span"), sparkBox());
    }
    return row;
  }
}

function sparkBox() {
  const [box, path] = ["svg", "path"].map((tag) => document.createElementNS(SVG, tag));
  box.setAttribute("viewBox", `0 0 ${SPARK.join(" ")}`);
  box.append(path);
  return box;
}

function fill(cell, { text, tone, dot, spark, act, label }, item) {
  const node = act || spark ? cell.firstChild : cell;
  if (spark) {
    const [path, outline] = [cell.lastChild.firstChild, spark(item)];
    if (path.getAttribute("d") !== outline) path.setAttribute("d", outline);
  }
  setText(node, text(item));
  if (tone) setTone(cell, tone(item));
  if (dot) cell.style.setProperty("--dot", dot(item));
  if (label && node.ariaLabel !== label(item)) node.ariaLabel = label(item);
}
