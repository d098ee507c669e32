// Draws a job's plot in its panel, in the colours of the theme.
(() => {
  const plots = new Map(); // by the panel's id

  const AXIS = {
    gridcolor: "var(--plot-grid)",
    linecolor: "var(--border-strong)",
    tickcolor: "var(--border-strong)",
    ticks: "outside",
    ticklen: 4,
    showline: true,
    layer: "below traces",
    zeroline: false,
    automargin: true,
    exponentformat: "power",
    title: { standoff: 8, font: { size: 12.5 } },
  };
  const COLOUR_BAR = { colorbar: { thickness: 10, outlinewidth: 0, exponentformat: "power" } };
  const TEMPLATE = {
    data: {
      scatter: [{ line: { simplify: false } }],
      heatmap: [COLOUR_BAR],
      contour: [COLOUR_BAR],
    },
    layout: {
      font: { family: "var(--sans)", size: 12, color: "var(--text-soft)" },
      paper_bgcolor: "var(--surface)",
      plot_bgcolor: "var(--surface)",
      margin: { l: 60, r: 14, t: 28, b: 42 },
      // On a touch screen, a drag must scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      xaxis: AXIS,
      yaxis: AXIS,
      legend: {
        orientation: "h",
        x: 0,
        y: 1,
        yref: "container",
        yanchor: "top",
        bgcolor: "rgba(0,0,0,0)",
      },
      hoverlabel: {
        bgcolor: "var(--surface)",
        bordercolor: "var(--border-strong)",
        font: { family: "var(--sans)", color: "var(--text)" },
      },
      modebar: {
        bgcolor: "var(--surface)",
        color: "var(--plot-muted)",
        activecolor: "var(--accent)",
      },
    },
  };

  const palettes = new Map();

  function colour(name) {
    const key = document.documentElement.dataset.theme + name;
    if (!palettes.has(key)) {
      palettes.set(key, getComputedStyle(document.documentElement).getPropertyValue(name).trim());
    }
    return palettes.get(key);
  }

  /** A copy with each "var(--name)" replaced by its colour. Plotly writes into what it is given. */
  function resolved(value) {
    if (typeof value === "string") {
      const name = /^var\((--[\w-]+)\)$/.exec(value)?.[1];
      return (name && colour(name)) || value;
    }
    if (Array.isArray(value)) return value.map(resolved);
    if (value === null || typeof value !== "object") return value;
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, resolved(part)]));
  }

  // Plotly's own labels on a short log axis (small digits between powers) are hard to read.
  function withPlainTicks(layout, data, letter) {
    const axis = layout[`${letter}axis`];
    if (axis?.type !== "log") return layout;
    const values = data.flatMap((trace) => trace[letter] ?? []).filter((value) => value > 0);
    const [low, high] = [Math.min, Math.max].map((pick) =>
      values.reduce((a, b) => pick(a, b), values[0]),
    );
    const short = low >= 1e-4 && high < 1e6 && high / low <= 1e5;
    // Few enough ticks that Plotly labels 1, 2 and 5 rather than every digit.
    const nticks = high > 8 * low ? Math.min(8, Math.floor(Math.log10(high / low) / 0.31)) : 6;
    const cramped = letter === "x" && innerWidth < 500 && high > 100 * low;
    const plain = { tickformat: "~g", ...(cramped ? { dtick: 1 } : { nticks }) };
    const ticks = short ? plain : { minorloglabels: "none" };
    return { ...layout, [`${letter}axis`]: { ...ticks, ...axis } };
  }

  // Plotly cuts off a title that is wider than the plot.
  function withBrokenTitle(layout) {
    const text = layout.xaxis?.title?.text ?? "";
    const gap = text.lastIndexOf(" ", Math.ceil(0.6 * text.length));
    if (innerWidth >= 500 || text.length <= 38 || gap < 0) return layout;
    const title = { ...layout.xaxis.title, text: `${text.slice(0, gap)}<br>${text.slice(gap + 1)}` };
    return { ...layout, xaxis: { ...layout.xaxis, title } };
  }

  function themed({ data, layout }) {
    layout = withBrokenTitle(layout);
    for (const letter of "xy") layout = withPlainTicks(layout, data, letter);
    const axes = [layout.xaxis, layout.yaxis].map((axis) => [
      axis?.title?.text,
      axis?.type,
      axis?.range,
    ]);
    const uirevision = JSON.stringify([explorer.state.get().model.slice(-40), axes]);
    return resolved({ data, layout: { template: TEMPLATE, uirevision, ...layout } });
  }

  function composed({ figure, layers, varied }) {
    if (!figure) return { data: [], layout: {} };
    const over = Object.keys(layers)
      .sort()
      .flatMap((name) =>
        String(layers[name].varied) === String(varied) ? layers[name].traces : [],
      );
    return { data: [...figure.data, ...over], layout: figure.layout };
  }

  function draw(id, plot) {
    const figure = themed(composed(plot));
    // Names of bands are written level (components/ages.py), so only as many as fit.
    const { xaxis } = figure.layout;
    if (xaxis?.tickangle === 0) xaxis.nticks = Math.max(3, (plot.panel.clientWidth - 110) / 55) | 0;
    // Plotly keeps the room that it made for a legend after the legend has gone.
    const reserved = plot.panel.querySelector(".js-plotly-plot")?._fullLayout?._reservedMargin;
    if (!(figure.layout.showlegend ?? figure.data.length > 1)) delete reserved?.legend;
    explorer.graphs.draw(`${id}-graph`, figure);
  }

  /** Take a new plot, or new marks for the one that is there. */
  function show(id, { marks, ...update }) {
    const panel = document.getElementById(id);
    if (!panel) return;
    const old = plots.get(id)?.panel === panel ? plots.get(id) : {};
    const layers = { ...old.layers, ...(marks && { [marks.layer]: marks }) };
    const plot = { ...old, ...update, layers, panel };
    plots.set(id, plot);
    if (plot.figure === undefined) return;
    plot.text = JSON.stringify(composed(plot));
    panel.dataset.plot = plot.figure ? "drawn" : "none";
    panel.querySelector(".sentence").textContent = plot.sentence;
    if (plot.title && plot.title !== old.title) {
      explorer.controls.write(`${id}-title`, { children: plot.title });
    }
    if (plot.text !== old.text) draw(id, plot);
  }

  /** A plot in the light theme, for paper. Nothing is painted before the theme is put back. */
  function onWhite(plot) {
    const { dataset } = document.documentElement;
    const { theme } = dataset;
    dataset.theme = "light";
    const figure = themed(composed(plot));
    dataset.theme = theme;
    return figure;
  }

  /** The shortest number that is still plainly the point `value` of `axis`. */
  function shortened(value, axis) {
    const gap = Math.min(
      ...axis.filter((other) => other !== value).map((other) => Math.abs(other - value)),
    );
    const candidates = Array.from({ length: 13 }, (_, i) => +value.toPrecision(i + 3));
    return candidates.find((short) => Math.abs(short - value) < gap / 50) ?? value;
  }

  // A click on a plot over parameters moves their sliders to that point.
  ((window.dash_clientside ??= {}).explorer ??= {}).goTo = (click, id) => {
    const { varied, figure } = plots.get(id);
    const point = click.points[0];
    const values = varied.map((name, i) => [
      name,
      shortened(point["xy"[i]], figure.data[0]["xy"[i]]),
    ]);
    explorer.state.change({ values: Object.fromEntries(values) });
  };

  /** The plots on the page, by id. */
  function all() {
    for (const [id, { panel }] of plots) if (!panel.isConnected) plots.delete(id);
    return plots;
  }

  explorer.plots = {
    show,
    all,
    onWhite,
    redraw: () => all().forEach((plot, id) => draw(id, plot)),
  };
})();
