// The interactive map. Labels reach the page only as text nodes, or escaped for Plotly.
(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const { axes, dims, layers } = JSON.parse(byId("map-data").textContent);
  // For each of Matplotlib's letters: Plotly's symbol, and its outline for the legend.
  const MARKERS = {
    o: ["circle", "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0"], s: ["square", "M-4-4h8v8h-8z"],
    D: ["diamond", "M0-6L6 0 0 6-6 0z"], d: ["diamond-tall", "M0-6L4 0 0 6-4 0z"],
    "^": ["triangle-up", "M0-5L5 4H-5z"], v: ["triangle-down", "M0 5L5-4H-5z"],
    "<": ["triangle-left", "M-5 0L4-5V5z"], ">": ["triangle-right", "M5 0L-4-5V5z"],
    P: ["cross", "M-2-5h4v3h3v4h-3v3h-4v-3h-3v-4h3z"], X: ["x", "M0-2L3-5 5-3 2 0 5 3 3 5 0 2-3 5-5 3-2 0-5-3-3-5z"],
    "*": ["star", "M0-6L1.5-2 6-2 2.4 1 3.6 5 0 2.6-3.6 5-2.4 1-6-2-1.5-2z"],
    h: ["hexagon", "M0-5L4.4-2.5V2.5L0 5-4.4 2.5V-2.5z"], p: ["pentagon", "M0-5L5-1.5 3 4H-3L-5-1.5z"],
    arrow: ["arrow", "M-6-.7H1V-3L6 0 1 3V.7H-6z"], ring: ["circle", "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0"],
  };
  const MAX_VECTOR_POINTS = 3000, MAX_LISTED = 200, MAX_FOUND_NAMED = 100, FEW = 12, DIMMED = 0.12;
  const MARGIN = { t: 30, r: 10, b: 45, l: 55 }, LOWEST = 320, TALLEST = 660;
  const hasWebGl = Boolean(document.createElement("canvas").getContext("webgl")), tip = byId("tip");
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "11px sans-serif" });
  const map = { div: byId("map"), layers: layers.filter((layer) => layer.kind !== "arrow") };
  const circle = { div: byId("circle"), layers: layers.filter((layer) => layer.kind === "arrow") };
  const panels = [map, circle].filter((panel) => panel.layers.length);
  let order = { field: "contribution", sign: -1 };

  const element = (tag, text = "") => Object.assign(document.createElement(tag), { textContent: text });
  const escaped = (text) => text.replace(/[&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);
  const shortened = (text) => (text.length > 32 ? `${text.slice(0, 16)}…${text.slice(-15)}` : text);
  const number = (value) => (value == null ? "" : String(Number(value.toPrecision(4))));
  const percent = (value) => (value == null ? "" : `${Number((100 * value).toPrecision(3))}%`);
  const plane = () => [Number(byId("across").value), Number(byId("up").value)];
  const wanted = () => byId("search").value.trim().toLowerCase();
  const nameOf = (point) => shortened(point.owner.short?.[point.i] ?? point.label);
  const widthOf = (point) => ruler.measureText(nameOf(point)).width + 8;
  const extent = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [0, 0]);

  // A layer's points, with their measures on the chosen axes. A map of one axis lies on a line.
  function pointsOf(layer) {
    const [x, y] = plane(), text = wanted();
    return layer.labels.map((label, i) => {
      const on = (field, axis) => layer[field]?.[axis]?.[i], cos2 = on("cos2", x);
      return {
        label, layer: layer.name, owner: layer, i, isMatch: label.toLowerCase().includes(text),
        x: on("points", x), y: on("points", y) ?? 0, mass: layer.mass?.[i],
        contribution: on("contribution", x), upContribution: on("contribution", y),
        cos2: cos2 == null ? cos2 : cos2 + (x === y ? 0 : on("cos2", y) ?? 0),
      };
    });
  }

  function layerTrace(layer) {
    const points = layer.drawn, isMany = points.length > MAX_VECTOR_POINTS;
    const isDot = layer.kind === "faint" || layer.kind === "row";
    const usual = { faint: isMany ? 0.2 : 0.28, row: 0.75 }[layer.kind] ?? 1;
    const marker = {
      color: layer.colour, symbol: MARKERS[layer.marker][0] + (layer.kind === "passive" ? "-open" : ""),
      size: isDot ? (isMany ? 3.5 : 6.5) : 10, line: { width: layer.kind === "passive" ? 1.5 : 0 },
      opacity: wanted() ? points.map((p) => (p.isMatch ? 1 : DIMMED * usual)) : usual,
    };
    if (isDot && wanted()) marker.size = points.map((p) => (p.isMatch ? 8 : marker.size));
    if (layer.kind === "arrow") marker.angle = points.map((p) => (Math.atan2(p.x, p.y) * 180) / Math.PI);
    return {
      type: isMany && hasWebGl && isDot ? "scattergl" : "scatter", mode: "markers", marker,
      x: points.map((p) => p.x), y: points.map((p) => p.y), visible: layer.isOn, hoverinfo: "none",
    };
  }

  function lineTrace(lines, color, width, opacity = 1) {
    const along = (axis) => lines.flatMap(([from, to]) => [from[axis], to[axis], null]);
    return { type: "scatter", mode: "lines", x: along("x"), y: along("y"), line: { color, width }, opacity, hoverinfo: "skip" };
  }

  function shaftTraces(layer) {
    const shafts = (isMatch) => layer.drawn.filter((p) => layer.isOn && p.isMatch === isMatch).map((p) => [{ x: 0, y: 0 }, p]);
    return [lineTrace(shafts(true), layer.colour, 1), lineTrace(shafts(false), layer.colour, 1, DIMMED)];
  }

  function ringTrace(points) {
    const ringed = points.filter((p) => p.owner.outlying?.[p.i]);
    const marker = { symbol: "circle-open", size: 20, color: "#000", opacity: ringed.map((p) => (p.isMatch ? 1 : DIMMED)) };
    return { type: "scatter", mode: "markers", x: ringed.map((p) => p.x), y: ringed.map((p) => p.y), marker, hoverinfo: "skip" };
  }

  // The points that a search finds, or else those that count most on each side.
  function labelled(points) {
    if (wanted()) return points.filter((p) => p.isMatch).slice(0, MAX_FOUND_NAMED);
    const weight = (p) => (p.owner.outlying?.[p.i] ? 2 : 0) + (p.contribution == null ? Math.hypot(p.x, p.y)
      : p.contribution + (p.upContribution ?? 0));
    const most = Math.max(Number(byId("top").value), 0);
    const [columns, arrows, passive, rows] = ["column", "arrow", "passive", "row"].map((kind) => points
      .filter((p) => p.owner.kind === kind && !p.owner.isNameless).sort((a, b) => weight(b) - weight(a)));
    // Two crowds of labels would bury each other.
    const nRows = rows.length > most && columns.length > FEW ? Math.ceil(most / 3) : most;
    return [...[columns, arrows, passive].flatMap((side) => side.slice(0, most)), ...rows.slice(0, nRows)];
  }

  // Follows every change of view, so zooming in names more points.
  function relabel(panel) {
    const { div, points } = panel, { xaxis, yaxis, margin, width, height } = div.layout;
    const frame = { width: width - margin.l - margin.r, height: height - margin.t - margin.b };
    const [left, bottom] = [xaxis.range[0], yaxis.range[0]], scale = frame.width / (xaxis.range[1] - left);
    const inPixels = ({ x, y }) => ({ x: (x - left) * scale, y: (y - bottom) * scale });
    const inUnits = ({ x, y }) => ({ x: left + x / scale, y: bottom + y / scale });
    const inView = points.filter((p) => p.x >= left && p.x <= xaxis.range[1] && p.y >= bottom && p.y <= yaxis.range[1]);
    const labels = labelled(inView).map((point) => ({ ...inPixels(point), width: widthOf(point), point }));
    // Of the faint points on one spot of the picture, one will do.
    const spots = new Map(inView.map((p, k) => {
      const { x, y } = inPixels(p), isFaint = !p.isMatch || p.owner.isNameless;
      return [isFaint ? Math.floor(x / 3) * 1e4 + Math.floor(y / 3) : -1 - k, { x, y, isFaint }];
    }));
    const rim = panel.hasRim ? { ...inPixels({ x: 0, y: 0 }), radius: scale } : null;
    const placed = [...placeLabels(labels, [...spots.values()], frame, rim)];
    const middles = placed.map(([, box]) => inUnits(box));
    const leaders = lineTrace(placed.filter(([, box]) => box.leader).map(([, box]) => box.leader.map(inUnits)));
    return Plotly.restyle(div, {
      x: [leaders.x, middles.map((p) => p.x)], y: [leaders.y, middles.map((p) => p.y)],
      text: [[], placed.map(([{ point }]) => escaped(nameOf(point)))],
      "textfont.color": [[], placed.map(([{ point }]) => point.owner.ink)],
    }, [div.data.length - 2, div.data.length - 1]);
  }

  // The ranges of the two axes, and the size in pixels of a frame that the points fill.
  function framing(panel) {
    const widest = panel.div.clientWidth - MARGIN.l - MARGIN.r, all = panel.layers.flatMap((layer) => layer.drawn);
    let [x, y] = [extent(all.map((p) => p.x)), extent(all.map((p) => p.y))];
    let room = [30, 30];
    if (panel === circle) {
      [x, y] = [[-1, 1], [-1.08, 1.08]];
      const longest = (side) => extent(all.filter((p) => p.x * side > 0).map(widthOf))[1];
      if (panel.hasRim) room = [-1, 1].map((side) => Math.min(longest(side) + 12, widest / 4 + 30));
    }
    const tallest = Math.max(Math.min(TALLEST, innerHeight - 180), LOWEST);
    const scale = Math.min((widest - room[0] - room[1]) / (x[1] - x[0]), (tallest - 50) / (y[1] - y[0]), 1e300);
    const height = Math.max((y[1] - y[0]) * scale + 50, LOWEST);
    const width = Math.min((x[1] - x[0]) * scale + room[0] + room[1] + 100, widest);
    const around = (middle, pixels) => [middle - pixels / scale / 2, middle + pixels / scale / 2];
    const shift = (room[1] - room[0]) / scale / 2;
    return { ranges: [around((x[0] + x[1]) / 2 + shift, width), around((y[0] + y[1]) / 2, height)], width, height };
  }

  function drawPanel(panel) {
    const { div } = panel, chosen = plane(), isCircle = panel === circle;
    panel.points = panel.layers.filter((layer) => layer.isOn).flatMap((layer) => layer.drawn);
    // A search or a switch keeps the zoom. Other axes or another width start afresh.
    const view = [...chosen, div.clientWidth].join();
    if (view !== panel.view) {
      const { ranges, width, height } = framing(panel), spare = (div.clientWidth - MARGIN.l - MARGIN.r - width) / 2;
      const margin = { ...MARGIN, l: MARGIN.l + spare, r: MARGIN.r + spare };
      const axis = (k) => ({
        title: { text: (isCircle && axes[chosen[k]] ? "Correlation with " : "") + (axes[chosen[k]] ?? "") },
        range: ranges[k], zerolinecolor: "#ccc", showgrid: false, showline: true, linecolor: "#888",
      });
      const ring = { type: "circle", x0: -1, x1: 1, y0: -1, y1: 1, line: { color: "#888", width: 1 }, layer: "below" };
      div.style.height = `${Math.round(height) + MARGIN.t + MARGIN.b}px`;
      Object.assign(panel, { view, ranges: structuredClone(ranges) });
      panel.layout = {
        xaxis: axis(0), yaxis: { ...axis(1), scaleanchor: "x" }, shapes: isCircle ? [ring] : [],
        width: div.clientWidth, height: div.clientHeight, margin, showlegend: false, hovermode: "closest",
      };
    }
    const home = { name: "home", title: "Show everything", icon: Plotly.Icons.home, click: () => showEverything(panel) };
    const buttons = [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", home, "toImage"]];
    const names = { type: "scatter", mode: "text", hoverinfo: "skip", x: [], y: [], textfont: { size: 11, family: "sans-serif" } };
    // Among arrows, a solid line would look like one more.
    const leaders = lineTrace([], "#555", 1);
    leaders.line.dash = isCircle ? "2px,2px" : "solid";
    const traces = [
      ...panel.layers.map(layerTrace), ...(isCircle ? panel.layers.flatMap(shaftTraces) : [ringTrace(panel.points)]),
      leaders, names,
    ];
    // In a report, the wheel scrolls the page.
    const config = { scrollZoom: document.querySelector("nav") === null, doubleClick: false, displaylogo: false, modeBarButtons: buttons };
    return Plotly.react(div, traces, panel.layout, config).then(() => relabel(panel));
  }

  function showEverything({ div, ranges }) {
    return Plotly.relayout(div, { "xaxis.range": [...ranges[0]], "yaxis.range": [...ranges[1]] });
  }

  function draw() {
    for (const layer of layers) layer.drawn = pointsOf(layer);
    const found = layers.filter((layer) => layer.isOn).flatMap((layer) => layer.drawn).filter((p) => p.isMatch);
    byId("found").textContent = wanted() ? `${found.length.toLocaleString("en")} found` : "";
    list(found);
    return Promise.all(panels.map(drawPanel));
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

  function showTip(panel, { points: [{ curveNumber, pointNumber }], event }) {
    const layer = panel.layers[curveNumber], point = layer.drawn[pointNumber];
    const named = (heading) => (layer.kind === "arrow" ? heading.replace(/^Dim/, "Correlation with Dim") : heading);
    const lines = fields().slice(2).filter(([field]) => point[field] != null)
      .map(([field, heading, show]) => `${named(heading)}: ${show(point[field])}`);
    tip.textContent = [point.label, ...lines].join("\n");
    tip.hidden = false;
    tip.style.left = `${Math.max(Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20), 0)}px`;
    tip.style.top = `${Math.max(Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4), 0)}px`;
  }

  function legendMarker(marker, colour, isHollow) {
    const picture = element("span");
    picture.innerHTML = `<svg viewBox="-7 -7 14 14" aria-hidden="true"><path d="${MARKERS[marker][1]}"/></svg>`;
    Object.assign(picture.querySelector("path").style, isHollow ? { fill: "none", stroke: colour } : { fill: colour });
    return picture.firstChild;
  }

  function addLegend() {
    const legend = byId("explorer-side");
    for (const layer of layers) {
      layer.isOn = true;
      const box = Object.assign(element("input"), { type: "checkbox", checked: true });
      box.onchange = () => {
        layer.isOn = box.checked;
        draw();
      };
      const marker = legendMarker(layer.marker, layer.colour, layer.kind === "passive");
      legend.appendChild(element("label")).append(box, marker, ` ${layer.name}`);
    }
    if (layers.some((layer) => layer.outlying?.some(Boolean))) {
      legend.appendChild(element("span")).append(legendMarker("ring", "#000", true), " Outlying");
    }
  }

  ["across", "up"].forEach((id, k) => {
    const choices = k < axes.length ? axes.map((name, axis) => new Option(name, axis)) : [new Option("", 1)];
    byId(id).append(...choices);
    Object.assign(byId(id), { value: dims[k] ?? 1, disabled: axes.length < 2, onchange: draw });
  });
  let waiting;
  byId("top").oninput = byId("search").oninput = window.onresize = () => {
    clearTimeout(waiting);
    waiting = setTimeout(draw, 200);
  };
  circle.div.hidden = !circle.layers.length;
  // Many labels stand around the circle, which then needs the whole width.
  circle.hasRim = axes.length > 1 && circle.layers.flatMap((layer) => layer.labels).length > FEW;
  if (circle.hasRim) circle.div.style.flexBasis = "100%";
  addLegend();
  draw().then(() => {
    for (const panel of panels) {
      panel.div.on("plotly_relayout", () => relabel(panel));
      panel.div.on("plotly_doubleclick", () => showEverything(panel));
      panel.div.on("plotly_hover", (hover) => showTip(panel, hover));
      panel.div.on("plotly_unhover", () => { tip.hidden = true; });
    }
    map.div.dataset.ready = "yes";
  });
})();
