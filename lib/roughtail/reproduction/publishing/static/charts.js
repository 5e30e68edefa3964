// Replaces each chart's still picture with its controls, its panels and its readout.
// Each panel is a Vega view of its own, so that the style sheet can stack them on a phone.
(() => {
  const add = (parent, tag, fields = {}) =>
    parent.appendChild(Object.assign(document.createElement(tag), fields));

  // A labelled list or slider. `show` offers the values that the earlier controls allow.
  function control(parent, id, { name, bind }, about, state, changed) {
    const words = new Map(bind.options.map((value, i) => [value, bind.labels[i]]));
    const box = add(parent, "div");
    const head = add(box, "div", { className: "chart-label" });
    add(head, "label", { htmlFor: id, textContent: bind.name.trim() });
    const value = about.slider && add(head, "span", { className: "chart-value" });
    const input = add(box, about.slider ? "input" : "select", { id, name });
    if (about.slider) input.type = "range";
    box.classList.toggle("long", !about.slider && bind.labels.some((own) => own.length > 20));
    box.classList.toggle("fine", about.slider && bind.options.length > 20);
    let offered;
    input.addEventListener("input", () => changed(name, offered[input.value]));
    return function show() {
      const key = about.after?.map((other) => state[other]).join("|");
      const allowed = about.offered?.[key] ?? bind.options;
      if (allowed !== offered) {
        offered = allowed;
        if (about.slider) input.max = offered.length - 1;
        else input.replaceChildren(...offered.map((own, i) => new Option(words.get(own), i)));
      }
      if (!offered.includes(state[name])) state[name] = offered[0];
      input.value = offered.indexOf(state[name]);
      if (value) input.setAttribute("aria-valuetext", (value.textContent = words.get(state[name])));
    };
  }

  async function explore(name, spec) {
    const picture = [...document.querySelectorAll(`img.${name}`)].pop();
    if (!picture) return;
    const still = picture.closest("a") ?? picture;
    const chart = Object.assign(document.createElement("div"), { className: "chart" });
    const controls = add(chart, "div", { className: "chart-controls" });
    const panels = add(chart, "div", { className: "chart-panels" });
    const readout = add(chart, "p", { className: "chart-readout" });
    panels.setAttribute("role", "img");
    panels.setAttribute("aria-label", picture.alt);
    readout.setAttribute("role", "status");

    const state = Object.fromEntries(spec.params.map(({ name, value }) => [name, value]));
    const params = spec.params.map(({ name, value }) => ({ name, value }));
    const view = async (box, part) => {
      const whole = { ...part, params, config: spec.config, datasets: spec.datasets };
      const bare = { actions: false, defaultStyle: false, tooltip: false, hover: false };
      return (await vegaEmbed(box, whole, { ...bare, mode: "vega-lite", renderer: "svg" })).view;
    };
    const [{ concat: layouts, columns }, words] = spec.vconcat;
    panels.classList.toggle("stacked", columns === 1);
    const boxes = layouts.map(() => add(panels, "div"));
    const fit = { background: null, padding: 4, autosize: { type: "fit-x", contains: "padding" } };
    const views = await Promise.all(layouts.map((own, i) => view(boxes[i], { ...own, ...fit })));
    // Text in a drawing cannot wrap, so the readout is drawn unseen and copied to the page.
    const unseen = document.createElement("div");
    const text = await view(unseen, words);

    async function draw() {
      for (const show of shows) show();
      views.forEach((own, i) => own.width(boxes[i].clientWidth));
      for (const own of [...views, text]) {
        for (const [name, value] of Object.entries(state)) own.signal(name, value);
        await own.resize().runAsync();
      }
      const lines = unseen.querySelectorAll("tspan, text:not(:has(tspan))");
      const sentences = [...lines].map((line) => line.textContent).join(" ");
      readout.textContent = sentences.replace(/ ([±=<]) /g, "\u00a0$1\u00a0");
    }
    // Vega runs one update at a time, so the moves made during one are drawn together after it.
    let drawing = Promise.resolve();
    let waiting = false;
    function redraw() {
      if (waiting) return drawing;
      waiting = true;
      chart.setAttribute("aria-busy", true);
      return (drawing = drawing.then(async () => {
        waiting = false;
        await draw();
        chart.setAttribute("aria-busy", waiting);
      }));
    }
    function changed(name, value) {
      if (value === undefined || value === state[name]) return;
      state[name] = value;
      redraw();
    }
    const shows = spec.params.map((own) =>
      control(controls, `${name}-${own.name}`, own, spec.usermeta[own.name], state, changed),
    );
    for (const { name } of params.filter(({ name }) => spec.usermeta[name].pointed))
      for (const own of views)
        for (const event of ["pointermove", "click"])
          own.addEventListener(event, (_, item) => changed(name, item?.datum?.[name]));

    still.before(chart);
    still.hidden = true;
    let width;
    // This also makes the first drawing at the page's width.
    new ResizeObserver(() => {
      if (width !== (width = panels.clientWidth)) redraw();
    }).observe(panels);
  }

  const charts = JSON.parse(document.querySelector("script#charts").textContent);
  for (const [name, spec] of Object.entries(charts)) explore(name, spec);
})();
