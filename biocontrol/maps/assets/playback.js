// What plays step by step: its clock, its controls, and presenting.
import { Shell } from "./shell.js";
import { clamp, make, setText } from "./support.js";

const FRAME_MS = 12; // A screen much faster than 60 frames a second skips some, which leaves time to the solver.
const LOOP_PAUSE_STEPS = 6;

/** Subclasses define `draw`, for the current `position`, and `stepsPerSecond`. */
export class Playback extends Shell {
  /** `position` counts steps and is fractional between two. `memory` outlives the element; see mount.js. */
  constructor(parent, memory, kind) {
    super(parent, memory, kind);
    this.root.tabIndex = 0;
    this.root.setAttribute("role", "group");
    this.root.setAttribute("aria-label", "Map player");
    this.press("play", () => this.toggle());
    this.press("back", () => this.seek(this.step - 1));
    this.press("forward", () => this.seek(this.step + 1));
    this.press("present", () => this.present(!this.presenting));
    this.listen(this.part("scrub"), "input", (event) => this.seek(Number(event.target.value)));
    this.listen(this.part("speed"), "change", (event) => (memory.speed = Number(event.target.value)));
    this.listen(this.root, "keydown", (event) => this.pressKey(event));
    this.listen(this.root, "fullscreenchange", () => this.present(this.root.matches(":fullscreen")));
    // A pressed button would otherwise keep the focus, and take the space bar from the player.
    this.listen(this.root, "click", (event) => {
      if (event.detail && !event.target.closest("select")) this.root.focus({ preventScroll: true });
    });
  }

  setScene(scene, bytes) {
    const sameYears = String(this.scene?.years) === String(scene.years);
    super.setScene(scene, bytes);
    const { memory, options } = this;
    if (memory.year === undefined) {
      const playing = Boolean(options.autoplay);
      Object.assign(memory, { year: options.startYear ?? -Infinity, speed: 1, playing, looping: playing });
      if (options.fillsPage) this.root.focus();
    }
    if (!sameYears) {
      const reached = scene.years.findLastIndex((year) => year <= memory.year);
      this.position = Math.max(0, reached);
      this.stopAt = this.last = scene.years.length - 1;
    }
    const rooms = [...new Set(scene.captions)].map((text) => {
      const room = make("span", "bc-caption-room");
      room.dataset.text = text;
      return room;
    });
    this.part("caption-rooms").replaceChildren(...rooms);
    this.part("speed").value = memory.speed;
    this.part("scrub").max = this.last;
  }

  /** How far along the timeline a step is. */
  share(step) {
    return `${(100 * step) / (this.last || 1)}%`;
  }

  /** A mark for the timeline. */
  mark(className, step, text = "") {
    const element = make("span", className, text);
    element.style.left = this.share(step);
    return element;
  }

  get step() {
    return Math.min(Math.round(this.position), this.last);
  }

  show() {
    this.shownStep = undefined;
    this.setPlaying(this.memory.playing);
    this.draw();
  }

  /** Everything that changes once a step, and not in every frame. */
  announce(step) {
    const { years, captions } = this.scene;
    const year = years[step];
    this.shownStep = step;
    this.root.dataset.year = this.memory.year = year;
    setText(this.part("caption"), captions[step]);
    this.part("scrub").value = step;
    this.part("timeline").style.setProperty("--played", this.share(step));
    for (const { pins } of this.panels) pins.showUntil(year, years[step - 1] ?? year - 1);
  }

  seek(step) {
    this.memory.looping = false;
    this.setPlaying(false);
    this.position = clamp(step, 0, this.last);
    this.draw();
  }

  toggle() {
    if (this.memory.playing) return this.seek(this.step);
    if (this.step === this.last) this.seek(0);
    return this.playTo(this.last);
  }

  playTo(step) {
    this.stopAt = step;
    this.setPlaying(true);
  }

  /** A clicker's "next": play on to the next caption, or get there at once if already on the way. */
  advance() {
    const next = this.keySteps.length ? (this.keySteps.find((step) => step > this.step) ?? this.last) : this.step + 1;
    if (this.memory.playing || !this.keySteps.length) this.seek(next);
    else this.playTo(next);
  }

  retreat() {
    this.seek(this.keySteps.length ? (this.keySteps.findLast((step) => step < this.step) ?? 0) : this.step - 1);
  }

  setPlaying(playing) {
    this.root.dataset.playing = this.memory.playing = playing;
    this.part("play").setAttribute("aria-label", playing ? "Pause" : "Play");
    this.part("caption").setAttribute("aria-live", playing ? "off" : "polite");
    cancelAnimationFrame(this.frame);
    this.clock = undefined;
    if (playing && this.visible) this.frame = requestAnimationFrame((now) => this.tick(now));
  }

  setVisible(visible) {
    super.setVisible(visible);
    if (this.scene) this.setPlaying(this.memory.playing);
  }

  tick(now) {
    if (!this.visible) return;
    this.frame = requestAnimationFrame((later) => this.tick(later));
    this.clock ??= now;
    if (now - this.clock < FRAME_MS) return;
    const wasHeld = this.position >= this.last;
    // However slowly the frames come, none skips a step at the usual speed.
    this.position += Math.min(((now - this.clock) / 1000) * this.stepsPerSecond, 1) * this.memory.speed;
    this.clock = now;
    if (!this.memory.looping && this.position >= this.stopAt) this.seek(this.stopAt);
    else if (this.position > this.last + LOOP_PAUSE_STEPS) this.position = 0;
    else if (!wasHeld) this.draw();
  }

  pressKey(event) {
    if (!this.scene || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.target.matches("select") && !event.key.startsWith("Page")) return;
    if (event.key === " " && event.target.matches("button")) return;
    const action = {
      " ": () => this.toggle(),
      ArrowRight: () => this.seek(this.step + 1),
      ArrowLeft: () => this.seek(this.step - 1),
      PageDown: () => this.advance(),
      PageUp: () => this.retreat(),
      Home: () => this.seek(0),
      End: () => this.seek(this.last),
      ...(this.presenting && {
        ArrowDown: () => this.advance(),
        ArrowUp: () => this.retreat(),
        Escape: () => this.present(false),
        F5: () => {}, // A clicker's "start the show" would reload the page.
      }),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }

  /** Where the browser refuses full screen, the player still fills the window. */
  present(on) {
    this.presenting = on;
    this.root.dataset.presenting = on;
    this.part("present").setAttribute("aria-label", on ? "Stop presenting" : "Present");
    this.part("present").querySelector("span").textContent = on ? "Exit" : "Present";
    if (on && !document.fullscreenElement) this.root.requestFullscreen?.().catch(() => {});
    if (!on && document.fullscreenElement) document.exitFullscreen().catch(() => {});
    if (!on) this.fitHeight();
    this.root.focus({ preventScroll: true });
  }
}
