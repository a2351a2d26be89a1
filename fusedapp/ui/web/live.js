// Sliders whose chart follows them, from exact frames that the server sends ahead.
//
// A frame is filed under its slider's context, which names the data and every other setting, so
// it can never be shown for settings that it was not computed for. Where there is no frame, the
// chart is greyed until the server answers.

const IDLE_MS = 500; // after a change, before the first slider's frames are fetched
const KEY_PAUSE_MS = 250; // after a key press, before the server is told
const RETRY_MS = 1000;
const POLL_MS = [250, 1000]; // between asking whether the answer is ready: at first, and at most
const CROWDED_POLL_MS = 2000;
const PLAY_MS = 160;
const REFIT_MS = 250;
const ABREAST = { width: 920, height: 560 }; // the least, for the answer to stand beside the fits
const STACKED_ROOM = 380; // for the answer, where it stands above the fits

class LiveChart {
  moved = {}; // slider → value, until the server has taken it up
  frames = new Map(); // context → value → panels
  controls = {};

  constructor(parent) {
    this.row = element("div", { className: "fused-sliders" });
    this.plot = element("div", { className: "fused-live-plot" });
    this.status = element("span", {});
    const lead = () => document.querySelector(".st-key-below").scrollIntoView();
    this.below = element("button", { type: "button", onclick: lead });
    const foot = element("div", { className: "fused-status" }, this.below, this.status);
    this.headline = element("p", { className: "fused-headline", ariaLive: "polite" });
    this.answer = element("div", { className: "fused-answer-plot" });
    const column = (className, title, words, plot) =>
      element("div", { className }, element("p", { className: "fused-about" }, element("b", {}, title), " ", words), plot);
    const answer = column("fused-answer", "The answer", "90% band, and sums where shaded", this.answer);
    const fits = column("fused-fits", "The penalised fits", "λ shrinks their steps, so they are often smaller than the answer's", this.plot);
    this.root = element("div", { className: "fused-live" }, this.headline, answer, this.row, fits, foot);
    this.row.onpointerenter = () => this.want(this.wanted, true);
    this.row.onpointerleave = () => this.want(this.held, false);
    parent.append(this.root);
    // A longer headline, a row of buttons above or another window leaves other room.
    this.roomWatch = setInterval(() => this.refit(), REFIT_MS);
    this.unwatch = watchWidgets(() => this.data.previews.values, (key) => this.preview(key));
  }

  update(data, tell) {
    [this.data, this.tell] = [data, tell];
    if (!this.sent || data.seen === this.sent) {
      const held = this.playing ? data.sliders[0].name : this.held;
      this.moved = held in this.moved ? { [held]: this.moved[held] } : {};
    }
    this.previewed = undefined;
    const contexts = [...data.sliders, data.previews].map(({ context }) => context);
    for (const context of this.frames.keys()) if (!contexts.includes(context)) this.frames.delete(context);
    for (const context of contexts) if (!this.frames.has(context)) this.frames.set(context, new Map());
    for (const slider of data.sliders) this.frames.get(slider.context).set(slider.value, data.figure.panels);
    this.matchControls();
    this.root.classList.toggle("fused-answered", Boolean(data.awaited));
    this.arrange();
    this.asked = this.drawn = this.drawnAnswer = this.share = null;
    clearTimeout(this.pollTimer);
    if (data.awaited?.pending) this.pollIn(data.crowded ? CROWDED_POLL_MS : POLL_MS[0]);
    this.render();
    this.arrange();
    clearTimeout(this.fetchTimer);
    this.fetchTimer = setTimeout(() => this.fetch(), IDLE_MS);
    withPlotly(data.plotly, this.plot, () => tell("stranded", Date.now()), (Plotly) => {
      if (this.draw) return;
      [this.draw, this.drawAnswer] = [this.plot, this.answer].map((place) => mountFigure(Plotly, place));
      this.render();
    });
  }

  // A λ slider becomes a factor when its fits get λ of their own, and q goes with one variable.
  matchControls() {
    const names = this.data.sliders.map(({ name }) => name);
    if (names.join() === Object.keys(this.controls).join()) return;
    this.pause();
    this.row.replaceChildren();
    [this.controls, this.moved, this.play, this.dragging] = [{}, {}, null, false];
    for (const slider of this.data.sliders) this.controls[slider.name] = this.addControl(slider);
  }

  addControl(slider) {
    const { name } = slider;
    const control = sliderControl(`${this.data.id}-${name}`, slider);
    const { input, track } = control;
    input.onpointerenter = input.onfocus = () => this.want(name, this.wantAll);
    input.onpointerdown = () => {
      this.dragging = true;
      this.held = name;
    };
    // A drag that ends where it began fires no change event.
    input.onpointerup = input.onpointercancel = () => {
      this.dragging = false;
      this.commit();
    };
    input.oninput = () => {
      const value = this.slider(name).values[input.valueAsNumber];
      this.pause();
      this.held = name;
      this.move(name, value);
      if (this.dragging) return;
      clearTimeout(this.keyTimer);
      this.keyTimer = setTimeout(() => this.commit(), this.panels() ? KEY_PAUSE_MS : 0);
    };
    if (!this.play) {
      this.play = element("button", { type: "button", onclick: () => this.togglePlay() });
      track.prepend(this.play);
    }
    this.row.append(control.root);
    return control;
  }

  slider(name) {
    return this.data.sliders.find((slider) => slider.name === name);
  }

  move(name, value) {
    this.moved[name] = value;
    this.unsent = true;
    this.render();
    this.want(name, this.wantAll);
  }

  commit() {
    if (this.dragging) return;
    this.held = null;
    if (this.unsent) {
      this.unsent = false;
      this.sent = Date.now() + Math.random();
      this.tell("move", { values: this.moved, number: this.sent });
    }
    this.render();
  }

  // A Streamlit widget was clicked. A second click, before the server answers, has no preview.
  preview(key) {
    const { context } = this.data.previews;
    this.previewed = (this.previewed === undefined && this.frames.get(context).get(key)) || null;
    this.render();
  }

  // The panels for what the sliders now show, if we have them.
  panels() {
    const away = this.data.sliders.filter(({ name, value }) => (this.moved[name] ?? value) !== value);
    if (this.previewed !== undefined) return !away.length && this.previewed?.panels;
    if (!away.length) return this.data.figure.panels;
    return away.length === 1 && this.frames.get(away[0].context).get(this.moved[away[0].name]);
  }

  missing(slider) {
    return slider.values.filter((value) => !this.frames.get(slider.context).has(value));
  }

  render() {
    for (const slider of this.data.sliders) {
      const { input, show } = this.controls[slider.name];
      input.dataset.ready = !this.missing(slider).length;
      show(slider, this.moved[slider.name] ?? slider.value);
    }
    this.below.textContent = this.data.below && `${this.data.below} ↓`;
    this.below.hidden = !this.data.below;
    this.below.className = this.data.below.startsWith("⚠") ? "fused-warning" : "";
    this.root.dataset.previews = !this.missing(this.data.previews).length;
    this.play.hidden = !this.data.live;
    this.play.className = this.playing ? "fused-pause" : "fused-play";
    this.play.title = this.play.ariaLabel = this.playing ? "Pause" : `Sweep ${this.data.sliders[0].label}`;
    const panels = this.panels();
    const settled = panels === this.data.figure.panels;
    this.root.classList.toggle("fused-stale", !panels);
    const waiting = this.dragging && !this.data.live ? "Release to update" : "Solving…";
    this.status.textContent = settled ? this.data.status : panels ? "Exact fits, solved ahead" : waiting;
    const figure = this.previewed || this.data.figure;
    const answered = this.renderHeadline(figure);
    const shown = panels || this.drawn; // greyed, if it is the last that we had
    // While a slider is in hand its frames are only sketched. Plotly draws when it is let go.
    const inHand = Boolean(this.unsent && this.drawn);
    const isNew = shown !== this.drawn || (this.sketched && !inHand);
    this.answer.classList.toggle("fused-withheld", !answered);
    if (!this.draw) return;
    if (shown && isNew) {
      [this.drawn, this.sketched] = [shown, inHand];
      if (!inHand) this.fitted = this.room();
      (inHand ? this.draw.quickly : this.draw)({ ...figure, panels: shown, room: () => this.fitted });
    }
    if (answered && !inHand && figure.answer !== this.drawnAnswer) {
      this.drawnAnswer = figure.answer;
      this.drawAnswer({ ...figure.answer, room: () => (this.stacked ? STACKED_ROOM : this.fitted) });
    }
  }

  // The height from the top of the plot to the foot of the first screen, or else of a screen of its own.
  room() {
    if (this.stacked) return Math.min(520, window.innerHeight - 200);
    const scrolled = this.root.closest("[data-testid=stMain]")?.scrollTop ?? 0;
    return Math.round(window.innerHeight - this.plot.getBoundingClientRect().top - scrolled - 24);
  }

  arrange() {
    this.stacked = Boolean(this.data.awaited) && (this.root.clientWidth < ABREAST.width || window.innerHeight < ABREAST.height);
    this.root.classList.toggle("fused-stacked", this.stacked);
    this.explorer = this.root.closest(".st-key-explorer");
    if (!this.explorer) return;
    const top = this.row.getBoundingClientRect().top - this.explorer.getBoundingClientRect().top;
    this.explorer.style.setProperty("--sliders-top", `${Math.round(top) + 5}px`);
    this.explorer.toggleAttribute("data-has-sliders", true);
  }

  refit() {
    if (this.dragging) return;
    this.arrange();
    if (!this.drawn || this.unsent || Math.abs(this.room() - this.fitted) < 2 || !this.panels()) return;
    this.drawn = this.drawnAnswer = null;
    this.render();
  }

  // Gives whether the figure's answer holds for what the controls now show.
  renderHeadline(figure) {
    const { awaited } = this.data;
    this.headline.hidden = !awaited;
    if (!awaited) return false;
    const { name, value } = this.slider(awaited.slider) ?? {}; // a count has no τ
    const away = (this.moved[name] ?? value) !== value;
    const answered = Boolean(figure.headline) && !away && this.previewed !== null;
    let words = `Weighing the evidence…${this.share ? ` ${Math.floor(100 * this.share)}%` : ""}`;
    if (this.preparing) words += " The first start after installing takes a little longer.";
    if (away && this.dragging) words = "Release to weigh the evidence at this τ.";
    else if (awaited.failure && !away) words = `The evidence could not be weighed. ${awaited.failure}`;
    const { lead, detail } = answered ? figure.headline : { lead: "", detail: words };
    const unbroken = detail.replaceAll(" ± ", "\u00a0±\u00a0");
    const isOwn = answered && figure === this.data.figure; // and not a preview's
    const checking = answered && (!isOwn || awaited.pending);
    let note = checking ? "Checking this against the usual traps…" : "";
    if (isOwn && awaited.failure) note = `The checks could not be run. ${awaited.failure}`;
    const cures = isOwn ? awaited.cures : [];
    const said = JSON.stringify([lead, unbroken, note, cures]);
    if (this.said !== said) {
      const cure = (action) => {
        const onclick = () => this.tell("cure", { action, number: Date.now() });
        return element("button", { type: "button", className: "fused-cure", onclick }, action);
      };
      const after = note ? [" ", element("i", {}, note)] : cures.map(cure);
      this.headline.replaceChildren(element("b", {}, lead), " ", element("span", {}, unbroken, ...after));
      this.said = said;
    }
    this.headline.dataset.checking = checking;
    this.headline.ariaBusy = String(!answered);
    return answered;
  }

  // The answer arrives with a new run of the page, which must not fall in the middle of a drag.
  pollIn(milliseconds) {
    this.pollTimer = setTimeout(() => {
      const busy = this.dragging || this.playing || this.unsent || this.asked;
      if (!busy && this.panels() === this.data.figure.panels) this.ask({ poll: true });
      this.pollIn(this.data.crowded ? CROWDED_POLL_MS : Math.min(1.4 * milliseconds, POLL_MS[1]));
    }, milliseconds);
  }

  ask(request) {
    this.asked = Date.now() + Math.random();
    this.polling = request.poll;
    const sent = hub.couriers[this.data.id]?.({ ...request, number: this.asked });
    this.fetchAgainIn(sent ? 3 * RETRY_MS : 100); // in case a rerun swallows it
  }

  want(name, all) {
    [this.wanted, this.wantAll] = [name, all];
    this.fetch();
  }

  // One request at a time: for the slider in hand, nearest values first, and then, unless
  // the server is crowded or still weighing the evidence, for the others.
  fetch() {
    const { sliders, previews, live, crowded, awaited } = this.data;
    if (!live || this.asked) return;
    const unprompted = crowded || awaited?.pending ? [] : this.wantAll ? [...sliders, previews] : [previews, sliders[0]];
    const queue = [this.slider(this.wanted), ...unprompted];
    const slider = queue.find((candidate) => candidate && this.missing(candidate).length);
    if (!slider) return;
    const at = slider.values.indexOf(this.moved[slider.name] ?? slider.value);
    const distance = (value) => Math.abs(slider.values.indexOf(value) - at);
    const values = this.missing(slider).sort((a, b) => distance(a) - distance(b));
    this.ask({ context: slider.context, values });
  }

  fetchAgainIn(milliseconds) {
    clearTimeout(this.fetchTimer);
    this.fetchTimer = setTimeout(() => {
      this.asked = null;
      this.fetch();
    }, milliseconds);
  }

  receive({ number, context, frames, share, preparing }) {
    [this.share, this.preparing] = [share, preparing];
    const arrived = Object.entries(frames);
    for (const [value, panels] of arrived) this.frames.get(context)?.set(value, panels);
    this.render();
    if (number === this.asked) this.fetchAgainIn(arrived.length || this.polling ? 0 : RETRY_MS);
  }

  togglePlay() {
    const { name, value } = this.data.sliders[0];
    if (this.playing) {
      this.pause();
      this.commit();
      return;
    }
    const home = this.moved[name] ?? value;
    this.playing = setInterval(() => {
      const { values, context } = this.slider(name);
      if (!this.frames.get(context).has(this.moved[name])) return; // wait for the frame
      const next = values[values.indexOf(this.moved[name]) + 1];
      if (next === undefined) this.pause();
      this.move(name, next ?? home);
      if (next === undefined) this.commit();
    }, PLAY_MS);
    this.move(name, this.slider(name).values[0]);
  }

  pause() {
    this.playing = clearInterval(this.playing);
  }

  remove() {
    this.pause();
    this.unwatch();
    clearInterval(this.roomWatch);
    this.explorer?.removeAttribute("data-has-sliders");
    [this.fetchTimer, this.keyTimer, this.pollTimer].forEach(clearTimeout);
    this.draw?.remove();
    this.drawAnswer?.remove();
  }
}

export default function ({ data, parentElement, setStateValue }) {
  const chart = (hub.charts[data.id] = parentElement.fused ??= new LiveChart(parentElement));
  chart.update(data, setStateValue);
  return () => chart.remove();
}
