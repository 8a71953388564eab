"use strict";

/** The time slider, in minutes, and its play button. */
class Timeline {
  static #PLAY_MILLISECONDS = 30000;

  #playing = null;

  constructor(app) {
    this.app = app;
    this.slider = byId("time");
    this.slider.max = Math.ceil(app.plan.end / 60);
    this.slider.oninput = () => {
      this.#stop();
      app.show({ time: this.slider.value * 60 });
    };
    byId("play").onclick = () => (this.#playing ? this.#stop() : this.#play());
  }

  get end() {
    return this.slider.max * 60;
  }

  update({ time, route }) {
    const text = `${Plan.clock(time)} · ${this.app.plan.progress(time, route)}`;
    this.slider.value = time / 60;
    this.slider.setAttribute("aria-valuetext", text);
    byId("progress").value = text;
  }

  #play() {
    const { app } = this;
    const from = app.view.time < this.end ? app.view.time : 0;
    const began = performance.now();
    const advance = () => {
      const time = from + (this.end * (performance.now() - began)) / Timeline.#PLAY_MILLISECONDS;
      app.show({ time: Math.min(time, this.end) });
      if (time < this.end) this.#playing = requestAnimationFrame(advance);
      else this.#stop();
    };
    Object.assign(byId("play"), { textContent: "❚❚", ariaLabel: "Pause" });
    advance();
  }

  #stop() {
    cancelAnimationFrame(this.#playing);
    this.#playing = null;
    Object.assign(byId("play"), { textContent: "▶", ariaLabel: "Play" });
  }
}
