// Draws each map of a table's rows over the two columns that the reader picks. pairs.go writes its data.
"use strict";
for (const figure of document.querySelectorAll("figure[data-map]")) {
  const { kinds, axes, layers } = JSON.parse(figure.dataset.map);
  const [across, up] = figure.querySelectorAll("select");
  const svg = figure.querySelector("svg");
  const right = 530, top = 10, height = 400, letterWidth = 8;
  // A kind that is in no more cells than this is ringed, unless the map is hardly larger.
  const rare = 12;

  const add = (name, attributes, text = "") => {
    const element = svg.appendChild(document.createElementNS(svg.namespaceURI, name));
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
  };

  // labels returns each with its share of the way along the axis, and with fewer digits if they stay distinct.
  const labels = axis => {
    const all = axis.ticks.map((text, i) => [text, i / (axis.ticks.length - 1)]).filter(([text]) => text);
    const short = all.map(([text, at]) => [text.length > 9 ? String(Number(Number(text).toPrecision(6))) : text, at]);
    return new Set(short.map(([text]) => text)).size === all.length ? short : all;
  };
  const widest = all => letterWidth * Math.max(...all.map(([text]) => text.length));

  // few picks evenly spaced labels that are short, and include zero if they can.
  const few = (all, room) => {
    const least = Math.ceil(all.length / room), zero = Math.max(all.findIndex(([text]) => text === "0"), 0);
    const choices = Array.from({ length: least }, (_, more) => all.filter((_, i) => (i - zero) % (least + more) === 0));
    return choices.reduce((best, choice) => widest(choice) < widest(best) ? choice : best);
  };

  const draw = () => {
    const i = across.selectedIndex, j = up.selectedIndex, x = axes[i], y = axes[j];
    const yLabels = few(labels(y), 9), left = 32 + widest(yLabels), width = right - left;
    const w = width / x.cells.length, h = height / y.cells.length;
    const later = Math.max(i, j), earlier = Math.min(i, j);
    const letters = layers[later * (later - 1) / 2 + earlier].map(
      layer => layer.replace(/(\d+)(\D)/g, (_, run, letter) => letter.repeat(run)));
    const tenthsAt = (a, b) => letters.map(
      layer => layer.charCodeAt(i > j ? a * y.cells.length + b : b * x.cells.length + a) - 97);
    const boxes = kinds.map(() => []);
    let mixed = "";
    x.cells.forEach((_, a) => y.cells.forEach((_, b) => {
      const tenths = tenthsAt(a, b), all = tenths.reduce((sum, share) => sum + share);
      let start = left + a * w;
      if (all > Math.max(...tenths)) mixed += `M${start} ${top + height - b * h}h${w}v${-h}h${-w}z`;
      tenths.forEach((share, kind) => {
        if (share > 0) boxes[kind].push([start, top + height - (b + 1) * h, w * share / all]);
        start += w * share / all;
      });
    }));

    svg.replaceChildren();
    add("rect", { x: left, y: top, width, height, fill: "none", stroke: "#b9c1cc" });
    boxes.forEach((own, kind) => add("path", {
      fill: kinds[kind].colour, d: own.map(([a, b, wide]) => `M${a} ${b}h${wide}v${h}h${-wide}z`).join(""),
    }));
    add("path", { d: mixed, fill: "none", stroke: "#fff", "stroke-opacity": 0.7 });
    // A line parts the cells that are not to scale from the rest.
    const breaks = axis => axis.cells.flatMap((cell, at) => /^(above|no)/.test(cell) ? [at] : /^below/.test(cell) ? [1] : []);
    const lines = [...breaks(x).map(a => `M${left + a * w} ${top}v${height}`), ...breaks(y).map(b => `M${left} ${top + height - b * h}h${width}`)];
    add("path", { d: lines.join(""), stroke: "#1c2430", "stroke-dasharray": "4 3" });
    const filled = boxes.flat().length;
    boxes.forEach((own, kind) => {
      if (own.length > rare || filled < 20 * own.length) return;
      for (const [a, b, wide] of own) {
        for (const [stroke, thick] of [["#fff", 5], [kinds[kind].colour, 2]]) {
          add("circle", { cx: a + wide / 2, cy: b + h / 2, r: 8, fill: "none", stroke, "stroke-width": thick });
        }
      }
    });
    for (const [text, at] of few(labels(x), Math.min(9, Math.floor(width / (widest(labels(x)) + 12))))) {
      add("path", { d: `M${left + at * width} ${top + height}v5`, stroke: "#1c2430" });
      add("text", { x: left + at * width, y: top + height + 18, "text-anchor": "middle" }, text);
    }
    for (const [text, at] of yLabels) {
      add("path", { d: `M${left} ${top + height - at * height}h-5`, stroke: "#1c2430" });
      add("text", { x: left - 8, y: top + height - at * height + 4, "text-anchor": "end" }, text);
    }
    add("text", { x: left + width / 2, y: top + height + 38, "text-anchor": "middle" }, x.name);
    add("text", { transform: `translate(12 ${top + height / 2}) rotate(-90)`, "text-anchor": "middle" }, y.name);
    figure.querySelector(".axes").textContent = `${x.name} has ${x.note}; ${y.name} has ${y.note}.`;

    const output = figure.querySelector("output");
    output.textContent = "";
    svg.onpointermove = event => {
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
      const a = Math.floor((at.x - left) / w), b = Math.floor((top + height - at.y) / h);
      if (!x.cells[a] || !y.cells[b]) return;
      const tenths = tenthsAt(a, b), held = kinds.filter((_, kind) => tenths[kind] > 0).map(kind => kind.label);
      output.textContent = `${x.name}: ${x.cells[a]}; ${y.name}: ${y.cells[b]}; ${held.join(", ") || "no rows"}`;
    };
  };

  for (const [select, other, first] of [[across, up, 0], [up, across, 1]]) {
    select.append(...axes.map(axis => new Option(axis.name)));
    select.selectedIndex = first;
    select.onchange = () => {
      if (other.selectedIndex === select.selectedIndex) other.selectedIndex = select.selectedIndex === 0 ? 1 : 0;
      draw();
    };
  }
  draw();
}
