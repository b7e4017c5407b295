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
  const MARGIN = { t: 30, r: 10, b: 45, l: 55 }, LINE = 14;
  const SIDES = [["top center", 0, 1], ["bottom center", 0, -1], ["middle right", 1, 0], ["middle left", -1, 0]];
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "11px sans-serif" });
  let order = { field: "contribution", sign: -1 }, drawn;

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

  // The points that a search finds, or else those in view that count most on each side.
  function labelled(points, found) {
    if (found) return found.slice(0, MAX_RINGED);
    const weight = (p) => (p.contribution == null ? Math.hypot(p.x, p.y)
      : p.contribution + (p.upContribution ?? 0));
    const best = (kind) => points.filter((p) => p.owner.kind === kind && !p.owner.isNameless)
      .sort((a, b) => weight(b) - weight(a)).slice(0, Math.max(Number(byId("top").value), 0));
    return ["column", "arrow", "passive", "row"].flatMap(best);
  }

  // The side of its point on which each label covers no earlier one, or null if there is none.
  function freeSides(pixels, texts) {
    const taken = [], overlap = (a, b) => (
      Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < LINE);
    return pixels.map(([x, y], k) => {
      const width = ruler.measureText(texts[k]).width + 4;
      for (const [side, across, up] of SIDES) {
        const box = { x: x + across * (width / 2 + 7), y: y + up * LINE, width };
        if (taken.some((other) => overlap(box, other))) continue;
        taken.push(box);
        return side;
      }
      return null;
    });
  }

  // Follows every change of view, so zooming in names more points.
  function relabel() {
    const { points, found, traces } = drawn, { xaxis, yaxis } = map.layout;
    const at = (axis) => (p) => traces[p.owner.number][axis][p.i];
    const share = (value, [low, high]) => (value - low) / (high - low);
    const shares = (p) => [share(at("x")(p), xaxis.range), share(at("y")(p), yaxis.range)];
    const chosen = labelled(points.filter((p) => shares(p).every((s) => s >= 0 && s <= 1)), found);
    const size = [map.clientWidth - MARGIN.l - MARGIN.r, map.clientHeight - MARGIN.t - MARGIN.b];
    const texts = chosen.map((p) => shortened(p.owner.short?.[p.i] ?? p.label));
    const sides = freeSides(chosen.map((p) => shares(p).map((s, k) => s * size[k])), texts);
    return Plotly.restyle(map, {
      x: [chosen.map(at("x"))], y: [chosen.map(at("y"))],
      text: [texts.map((text, k) => (sides[k] ? escaped(text) : ""))],
      textposition: [sides.map((side) => side ?? "top center")],
      "textfont.color": [chosen.map((p) => (found ? "#000" : p.owner.colour))],
    }, map.data.length - 1);
  }

  function labelTrace(areRinged) {
    return {
      type: "scatter", mode: "markers+text", hoverinfo: "skip", x: [], y: [], cliponaxis: false,
      textfont: { size: 11, family: "sans-serif" },
      marker: { symbol: "circle-open", size: areRinged ? 18 : 9, color: "#000", opacity: Number(areRinged) },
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
      hovermode: "closest", margin: { ...MARGIN }, uirevision: chosen.join(),
    };
    const buttons = [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"]];
    const config = { scrollZoom: true, responsive: true, displaylogo: false, modeBarButtons: buttons };
    byId("found").textContent = found ? `${found.length.toLocaleString("en")} found` : "";
    list(found ?? points);
    drawn = { points, found, traces };
    const names = labelTrace(Boolean(found));
    return Plotly.react(map, [...traces, shafts(traces), names], layout, config).then(relabel);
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
    for (const [number, layer] of layers.entries()) {
      const fixed = { faint: ["#999999", "circle"], passive: ["#000000", "square-open"], arrow: ["#333333", "circle"] };
      [layer.colour, layer.shape] = fixed[layer.kind] ?? [
        COLOURS[next % COLOURS.length],
        layer.kind === "row" ? "circle" : SHAPES[Math.floor(next / COLOURS.length) % SHAPES.length],
      ];
      if (!fixed[layer.kind]) next += 1;
      Object.assign(layer, { number, isOn: true });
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
    map.on("plotly_relayout", relabel);
    map.on("plotly_hover", showTip);
    map.on("plotly_unhover", () => { tip.hidden = true; });
    map.dataset.ready = "yes";
  });
})();
