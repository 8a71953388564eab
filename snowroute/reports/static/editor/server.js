"use strict";

/** Talks to the server: one change at a time, each naming the revision that it was made on. */
class Server {
  static #TOKEN = new URLSearchParams(location.search).get("token");
  static #IDLE_MS = 2000;
  static #WATCHING_MS = 300;

  #revision = Snowroute.data.revision;
  #changing = false;
  #ended = false;

  static address(path, query = {}) {
    return `${path}?${new URLSearchParams({ token: Server.#TOKEN, ...query })}`;
  }

  /** `leave(page, outcome)` must load the page afresh, after a job or a change elsewhere. */
  constructor(leave) {
    this.leave = leave;
    if (Snowroute.data.job && !Snowroute.data.job.outcome) this.#watch(Snowroute.data.job);
    setInterval(() => this.#lookForChanges(), Server.#IDLE_MS);
  }

  /** Ask for something that changes nothing. A refusal comes back as `{ error }`. */
  async read(path, body = {}) {
    try {
      const response = await fetch(Server.address(`/api/${path}`), {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ revision: this.#revision, ...body }),
      });
      if (response.status === 413) return { error: "That is too much at once. Select less." };
      return await response.json();
    } catch {
      this.#lost();
      return { error: "The editor is not running." };
    }
  }

  /** Make a change. Resolves to the new state, or to null if it was refused or became a job. */
  async change(path, body = {}) {
    if (this.#changing) return null;
    this.#setChanging(true);
    const answer = await this.read(path, body);
    this.#setChanging(false);
    if (answer.stale) this.#outdated(answer.error);
    else if (answer.replaced) {
      const agreed = await ask("The saved plan has changed", el("p", {}, answer.error), "Go on");
      if (agreed) return this.change(path, { ...body, anyway: true });
    } else if (answer.error) toast(answer.error, true);
    else if (answer.job) this.#watch(answer.job);
    else this.#revision = answer.revision;
    return answer.state ?? null;
  }

  #setChanging(changing) {
    this.#changing = changing;
    document.body.ariaBusy = String(changing);
  }

  async #status() {
    try {
      return await (await fetch(Server.address("/api/status"))).json();
    } catch {
      this.#lost();
      return null;
    }
  }

  async #lookForChanges() {
    if (this.#changing || this.#ended || document.hidden) return;
    const known = this.#revision;
    const status = await this.#status();
    if (status && !this.#changing && known === this.#revision && status.revision !== known)
      this.#outdated("This was changed in another tab since you last saw it.");
  }

  async #watch(job) {
    this.#setChanging(true);
    const [bar, text] = [el("progress", { ariaLabel: job.title }), el("p", { role: "status" })];
    const stop = button("Stop", () => this.read("stop"));
    openDialog(job.title, [bar, text, job.canStop && buttons(stop)], { firm: true });
    while (job && !job.outcome) {
      if (job.share === null) bar.removeAttribute("value");
      else bar.value = job.share;
      text.textContent = job.stopping ? "Stopping as soon as it is safe." : job.text;
      stop.disabled = job.stopping;
      await new Promise((wake) => setTimeout(wake, Server.#WATCHING_MS));
      job = (await this.#status())?.job;
    }
    if (job) this.leave(job.outcome.page, job.outcome);
  }

  #outdated(reason) {
    const again = button("Show the latest", () => this.leave(), "primary");
    this.#end("This tab is out of date", `${reason} Nothing was overwritten.`, buttons(again));
  }

  #lost() {
    this.#end(
      "The editor is no longer running",
      "Every change that you saw made is on disk. To go on, run `snowroute edit` again, and use " +
        "the address that it opens.",
    );
  }

  #end(title, text, actions) {
    if (this.#ended) return;
    this.#ended = true;
    openDialog(title, [el("p", {}, text), actions], { firm: true });
  }
}
