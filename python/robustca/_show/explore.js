// The interactive map. Labels reach the page only as text nodes, or escaped for Plotly.
(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const { axes, dims, layers } = JSON.parse(byId("map-data").textContent);
  const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555"];
  const SHAPES = ["triangle-up", "square", "diamond", "triangle-down", "cross", "star", "x"];
  const MAX_VECTOR_POINTS = 3000, MAX_LISTED = 200, MAX_RINGED = 200;
  const hasWebGl = Boolean(document.createElement("canvas").getContext("webgl"));
  const map = byId("map"), tip = byId("tip");
  let order = { field: "contribution", sign: -1 };

  const element = (tag, text = "") => Object.assign(document.createElement(tag), { textContent: text });
  const escaped = (text) => text.replace(/[&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);
  const shortened = (text) => (text.length > 32 ? `${text.slice(0, 16)}…${text.slice(-15)}` : text);
  const number = (value) => (value == null ? "" : String(Number(value.toPrecision(4))));
  const percent = (value) => (value == null ? "" : `${Number((100 * value).toPrecision(3))}%`);
  const plane = () => [Number(byId("across").value), Number(byId("up").value)];

  // A point's measures on the chosen axes. A map of one axis lies on a line.
  function measures(layer, i, [x, y]) {
    const on = (field, axis) => layer[field]?.[axis]?.[i];
    const cos2 = on("cos2", x);
    return {
      label: layer.labels[i], layer: layer.name, mass: layer.mass?.[i],
      x: on("points", x), y: on("points", y) ?? 0,
      contribution: on("contribution", x), upContribution: on("contribution", y),
      cos2: cos2 == null ? cos2 : cos2 + (x === y ? 0 : on("cos2", y) ?? 0),
    };
  }

  function visiblePoints() {
    const chosen = plane();
    return layers.filter((layer) => layer.isOn).flatMap(
      (layer) => layer.labels.map((_, i) => ({ ...measures(layer, i, chosen), owner: layer, i })));
  }

  function matching(points) {
    const wanted = byId("search").value.trim().toLowerCase();
    return wanted ? points.filter((point) => point.label.toLowerCase().includes(wanted)) : null;
  }

  function layerTrace(layer, [x, y], reach) {
    const factor = layer.kind === "arrow" ? reach : 1, count = layer.labels.length;
    const along = (axis) => (layer.points[axis] ?? layer.labels.map(() => 0)).map((v) => v * factor);
    const trace = {
      type: count > MAX_VECTOR_POINTS && hasWebGl ? "scattergl" : "scatter", mode: "markers",
      x: along(x), y: along(y), visible: layer.isOn, hoverinfo: "none",
      marker: { color: layer.colour, symbol: layer.shape, size: 9 },
    };
    if (layer.kind === "faint" || layer.kind === "row") {
      const size = count > MAX_VECTOR_POINTS ? 3 : 6;
      Object.assign(trace.marker, { size, opacity: layer.kind === "faint" ? 0.4 : 0.7 });
    }
    return trace;
  }

  function shafts(traces) {
    const tips = traces.filter((trace, k) => trace.visible && layers[k].kind === "arrow");
    const along = (axis) => tips.flatMap((trace) => trace[axis].flatMap((v) => [0, v, null]));
    const line = { color: "#333", width: 1 };
    return { type: "scatter", mode: "lines", x: along("x"), y: along("y"), line, hoverinfo: "skip" };
  }

  // The points that a search finds, or else those that count most on each side.
  function labelled(points, found) {
    if (found) return found.slice(0, MAX_RINGED);
    const weight = (p) => (p.contribution == null ? Math.hypot(p.x, p.y)
      : p.contribution + (p.upContribution ?? 0));
    const best = (...kinds) => points.filter((p) => kinds.includes(p.owner.kind))
      .sort((a, b) => weight(b) - weight(a)).slice(0, Math.max(Number(byId("top").value), 0));
    return [...best("column"), ...best("arrow"), ...best("passive"), ...best("row")];
  }

  function labelTrace(points, traces, areRinged) {
    const along = (axis) => points.map((p) => traces[layers.indexOf(p.owner)][axis][p.i]);
    return {
      type: "scatter", mode: "markers+text", hoverinfo: "skip",
      x: along("x"), y: along("y"), textposition: "top center", cliponaxis: false,
      text: points.map((p) => escaped(shortened(p.owner.short?.[p.i] ?? p.label))),
      textfont: { size: 11, color: points.map((p) => (areRinged ? "#000" : p.owner.colour)) },
      marker: { symbol: "circle-open", size: areRinged ? 18 : 10, color: "#000", opacity: Number(areRinged) },
    };
  }

  function draw() {
    const chosen = plane(), points = visiblePoints(), found = matching(points);
    const reach = 0.8 * points.reduce((most, p) => (p.owner.kind === "arrow" ? most
      : Math.max(most, Math.abs(p.x), Math.abs(p.y))), 0) || 1;
    const traces = layers.map((layer) => layerTrace(layer, chosen, reach));
    const axis = (k) => ({ title: { text: axes[k] ?? "" }, zerolinecolor: "#bbb", showgrid: false });
    const layout = {
      xaxis: axis(chosen[0]), yaxis: { ...axis(chosen[1]), scaleanchor: "x" }, showlegend: false,
      hovermode: "closest", margin: { t: 30, r: 10, b: 45, l: 55 }, uirevision: chosen.join(),
    };
    const buttons = [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]];
    const config = { scrollZoom: true, responsive: true, displaylogo: false, modeBarButtons: buttons };
    byId("found").textContent = found ? `${found.length.toLocaleString("en")} found` : "";
    list(found ?? points);
    const names = labelTrace(labelled(points, found), traces, Boolean(found));
    return Plotly.react(map, [...traces, shafts(traces), names], layout, config);
  }

  // Each measure's field, heading and format.
  function fields() {
    const [x, y] = plane().map((k) => `Dim ${k + 1}`);
    const all = [
      ["label", "Point", String], ["layer", "Kind", String], ["x", x, number], ["y", y, number],
      ["mass", "Mass", percent], ["contribution", `Contribution to ${x}`, percent],
      ["upContribution", `Contribution to ${y}`, percent], ["cos2", "cos²", number],
    ];
    return axes.length > 1 ? all : all.filter(([field]) => !["y", "upContribution"].includes(field));
  }

  function list(points) {
    const { field, sign } = order, table = byId("points"), head = element("tr"), columns = fields();
    const collator = new Intl.Collator(undefined, { numeric: true });
    const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : a - b);
    const sorted = [...points].sort((a, b) => (a[field] == null || b[field] == null
      ? (a[field] == null) - (b[field] == null) : sign * compare(a[field], b[field])));
    for (const [own, heading] of columns) {
      const button = element("button", heading), cell = head.appendChild(element("th"));
      if (own === field) cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      cell.appendChild(button).onclick = () => {
        order = { field: own, sign: own === field ? -sign : 1 };
        list(points);
      };
    }
    table.tHead.replaceChildren(head);
    table.tBodies[0].replaceChildren(...sorted.slice(0, MAX_LISTED).map((point) => {
      const line = element("tr");
      line.append(...columns.map(([own, , show], k) => element(k ? "td" : "th", show(point[own]))));
      return line;
    }));
    const count = points.length.toLocaleString("en");
    byId("listed").textContent = points.length > MAX_LISTED
      ? `The first ${MAX_LISTED} of ${count} points. Sort or search to see others.` : "";
  }

  function showTip({ points: [{ curveNumber, pointNumber }], event }) {
    const layer = layers[curveNumber], point = measures(layer, pointNumber, plane());
    const named = (heading) => (layer.kind === "arrow" ? heading.replace(/^Dim/, "Correlation with Dim") : heading);
    const lines = fields().slice(2).filter(([field]) => point[field] != null)
      .map(([field, heading, show]) => `${named(heading)}: ${show(point[field])}`);
    tip.textContent = [point.label, ...lines].join("\n");
    tip.hidden = false;
    tip.style.left = `${Math.max(Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20), 0)}px`;
    tip.style.top = `${Math.max(Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4), 0)}px`;
  }

  function addSwitches() {
    let next = 0;
    for (const layer of layers) {
      const fixed = { faint: ["#999999", "circle"], passive: ["#000000", "square-open"], arrow: ["#333333", "circle"] };
      [layer.colour, layer.shape] = fixed[layer.kind] ?? [
        COLOURS[next % COLOURS.length],
        layer.kind === "row" ? "circle" : SHAPES[Math.floor(next / COLOURS.length) % SHAPES.length],
      ];
      if (!fixed[layer.kind]) next += 1;
      layer.isOn = true;
      const box = Object.assign(element("input"), { type: "checkbox", checked: true });
      box.style.accentColor = layer.colour;
      box.onchange = () => {
        layer.isOn = box.checked;
        draw();
      };
      byId("explorer-side").appendChild(element("label")).append(box, ` ${layer.name}`);
    }
  }

  ["across", "up"].forEach((id, k) => {
    const choices = k < axes.length ? axes.map((name, axis) => new Option(name, axis)) : [new Option("", 1)];
    byId(id).append(...choices);
    Object.assign(byId(id), { value: dims[k] ?? 1, disabled: axes.length < 2, onchange: draw });
  });
  let waiting;
  byId("top").oninput = byId("search").oninput = () => {
    clearTimeout(waiting);
    waiting = setTimeout(draw, 200);
  };
  addSwitches();
  draw().then(() => {
    map.on("plotly_hover", showTip);
    map.on("plotly_unhover", () => { tip.hidden = true; });
    map.dataset.ready = "yes";
  });
})();
