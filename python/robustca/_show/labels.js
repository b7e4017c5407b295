// Places the interactive map's labels, in pixels, by the rules of plot/_placement.py: a label touches
// its point only if no other point is as near to it, and otherwise a line leads to the point.
const placeLabels = (() => {
  "use strict";
  const DIRECTIONS = [0, 8, 4, 12, 2, 14, 6, 10, 1, 15, 7, 9, 3, 13, 5, 11].map(
    (k) => [Math.cos((k * Math.PI) / 8), Math.sin((k * Math.PI) / 8)]);
  const RADIUS = 5, TOUCHING = 2, LEADER_GAPS = [12, 20, 32, 46, 64, 86], HEIGHT = 14;
  const CLEARLY_NEARER = 11, COVERED = 50, REACH = 300, MAX_NEIGHBOURS = 200;

  const between = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
  const fromBox = (box, point) => Math.hypot(
    Math.max(Math.abs(point.x - box.x) - box.width / 2, 0),
    Math.max(Math.abs(point.y - box.y) - HEIGHT / 2, 0));
  const overlap = (a, b) => Math.abs(a.x - b.x) < (a.width + b.width) / 2 && Math.abs(a.y - b.y) < HEIGHT;
  const cuts = ([a, b], box) => [0.15, 0.3, 0.45, 0.6, 0.75, 0.9].some(
    (t) => fromBox(box, { x: a.x + t * (b.x - a.x), y: a.y + t * (b.y - a.y) }) === 0);

  function placesAround({ x, y, width }, gap) {
    return DIRECTIONS.map(([across, up]) => {
      const at = (length) => ({ x: x + across * length, y: y + up * length });
      const end = at(RADIUS + gap), longer = Math.max(Math.abs(across), Math.abs(up));
      return {
        x: end.x + ((across / longer) * width) / 2, y: end.y + ((up / longer) * HEIGHT) / 2, width, gap,
        leader: gap > TOUCHING ? [at(RADIUS), end] : null,
      };
    });
  }

  // Outside a circle, in the order of the points' angles, and as near to those angles as they fit.
  function placesOnRim(labels, { x, y, radius }) {
    const places = new Map(), rim = radius + 8;
    for (const side of [-1, 1]) {
      const wanted = (label) => (rim * (label.y - y)) / (between(label, { x, y }) || 1);
      const own = labels.filter((label) => (label.x < x ? -1 : 1) === side).sort((a, b) => wanted(a) - wanted(b));
      const runs = [], half = (run) => (run.labels.length * HEIGHT) / 2;
      const room = (run) => Math.max(rim + HEIGHT / 2 - half(run), 0);
      const middle = (run) => Math.min(Math.max(run.sum / run.labels.length, -room(run)), room(run));
      for (const label of own) {
        let run = { labels: [label], sum: wanted(label) };
        while (runs.length && middle(runs.at(-1)) + half(runs.at(-1)) > middle(run) - half(run)) {
          const below = runs.pop();
          run = { labels: [...below.labels, ...run.labels], sum: below.sum + run.sum };
        }
        runs.push(run);
      }
      for (const run of runs) {
        run.labels.forEach((label, k) => {
          const up = middle(run) - half(run) + (k + 0.5) * HEIGHT, inner = Math.max(Math.abs(up) - HEIGHT / 2, 0);
          const end = { x: x + side * Math.sqrt(Math.max(rim ** 2 - inner ** 2, 16)), y: y + up };
          places.set(label, { x: end.x + (side * label.width) / 2, y: end.y, width: label.width, leader: [label, end] });
        });
      }
    }
    return places;
  }

  // A label has its point's x and y, and a width. Returns a map from labels to their places.
  return (labels, markers, frame, circle) => {
    const fits = (box) => Math.abs(box.x - frame.width / 2) <= (frame.width - box.width) / 2
      && Math.abs(box.y - frame.height / 2) <= (frame.height - HEIGHT) / 2;
    const placed = new Map(circle ? [...placesOnRim(labels, circle)].filter(([, box]) => fits(box)) : []);
    const isFree = (box) => fits(box) && ![...placed.values()].some((other) => overlap(box, other));
    const rank = (label, marker) => between(label, marker) * (marker.isFaint ? 10 : 1);
    const neighbours = new Map(labels.map((label) => [label, markers
      .filter((m) => Math.abs(m.x - label.x) < REACH && Math.abs(m.y - label.y) < REACH && between(m, label) > 0.1)
      .map((m) => [rank(label, m), m]).sort((a, b) => a[0] - b[0]).slice(0, MAX_NEIGHBOURS).map(([, m]) => m)]));
    for (const label of labels.filter((one) => !placed.has(one))) {
      const margin = (other) => (other.isFaint ? 1 : CLEARLY_NEARER);
      const isClear = (box) => neighbours.get(label).every((other) => (
        fromBox(box, other) > fromBox(box, label) + margin(other)
        && between(box, other) > between(box, label) + margin(other)));
      const place = placesAround(label, TOUCHING).find((box) => isFree(box) && isClear(box));
      if (place) placed.set(label, place);
    }
    for (const label of labels.filter((one) => !placed.has(one))) {
      const cost = (box) => box.gap
        + COVERED * neighbours.get(label).filter((m) => !m.isFaint && fromBox(box, m) < RADIUS).length;
      // A leader through another label would seem to end there.
      const isUncrossed = (box) => ![...placed.values()].some(
        (other) => cuts(box.leader, other) || (other.leader && cuts(other.leader, box)));
      const free = LEADER_GAPS.flatMap((gap) => placesAround(label, gap)).filter(isFree).filter(isUncrossed);
      const costs = free.map(cost);
      if (free.length) placed.set(label, free[costs.indexOf(Math.min(...costs))]);
    }
    return placed;
  };
})();
