// The movie: the pest and the beetles year by year, on one or two flat maps or on one in 3-D.
import { Dials } from "./dials.js";
import { Playback } from "./playback.js";
import { swatch } from "./shell.js";
import { make, rgb, setText } from "./support.js";

const YEARS_PER_SECOND = 6;
const MOST_STEPS_PER_SECOND = 5;
const [PEST_COLOURS, BEETLE_COLOURS] = SHARED.coloursByPercent;
const [PEST_RGB, BEETLE_RGB] = SHARED.coloursByPercent.map((colours) => colours.map((hex) => (hex ? rgb(hex) : null)));

/** Turn each step's changes into its values. */
function accumulate(bytes, stride) {
  for (let at = stride, from = 0; at < bytes.length; at++, from++) bytes[at] += bytes[from];
}

export class Player extends Playback {
  constructor(parent, memory) {
    super(parent, memory, "player");
    this.press("solo", () => this.choose({ solo: !memory.solo }));
    this.press("chances", () => this.choose({ sampled: false }));
    this.press("sampled", () => this.choose({ sampled: true }));
    this.press("flat", () => this.wantRelief(false));
    this.press("raised", () => this.wantRelief(true));
    this.dials = new Dials(this);
  }

  update(options) {
    this.dials.update(options);
    this.root.dataset.headlined = Boolean(options.headlined);
    return super.update(options);
  }

  setScene(scene, bytes) {
    accumulate(bytes, bytes.length / scene.years.length);
    super.setScene(scene, bytes);
    const newCaptions = scene.captions.flatMap((text, step) =>
      text && text !== scene.captions[step - 1] ? [step] : [],
    );
    this.keySteps = scene.keySteps.length ? scene.keySteps : newCaptions;
    this.part("note").textContent = scene.note;
    this.part("modes").hidden = !scene.hasFuture;
    this.part("solo").hidden = scene.panels.length < 2 || scene.sharedSteps > this.last;
    this.part("dimensions").hidden = !this.options.offersRelief;
    this.buildTimeline();
  }

  /** Python sends a deck only while the visitor wants one, and is told again if it has forgotten. */
  get packedDeck() {
    const { offersRelief, deck, askForDeck } = this.options;
    const wanted = Boolean(offersRelief && this.memory.raised);
    if (wanted && !deck) askForDeck(true);
    return wanted ? deck : undefined;
  }

  wantRelief(wanted) {
    this.relief.say("");
    this.memory.raised = wanted && this.relief.prepare();
    if (!wanted) this.options.askForDeck(false);
    this.relief.load(this.packedDeck);
    this.show();
  }

  reliefFailed() {
    this.relief.packed = undefined;
    this.choose({ raised: false });
  }

  get stepsPerSecond() {
    const { years } = this.scene;
    return Math.min((YEARS_PER_SECOND * this.last) / (years.at(-1) - years[0] || 1), MOST_STEPS_PER_SECOND);
  }

  buildTimeline() {
    const { years, recordEnds, panels, symbols } = this.scene;
    const releaseSteps = new Set(
      panels
        .flatMap(({ pins }) => pins.filter((pin) => !symbols[pin.symbol].minor))
        .map((pin) => years.findIndex((year) => year >= (pin.year ?? Infinity))),
    );
    const marks = [...releaseSteps].filter((step) => step >= 0).map((step) => this.mark("bc-release-mark", step));
    const recorded = years.findLastIndex((year) => year <= (recordEnds ?? Infinity));
    const endsAt = recorded >= 0 && recorded < this.last ? recorded / this.last : undefined;
    if (endsAt !== undefined) {
      const label = this.mark("bc-record-label", recorded, `record ends ${recordEnds}`);
      label.style.translate = `${-100 * endsAt}%`;
      marks.push(this.mark("bc-record-mark", recorded), label);
    }
    if (!(endsAt < 0.3)) marks.push(make("span", "bc-first-year", years[0]));
    if (!(endsAt > 0.8)) marks.push(make("span", "bc-last-year", years.at(-1)));
    this.part("marks").replaceChildren(...marks);
    this.part("timeline").style.setProperty("--recorded", this.share(Math.max(recorded, 0)));
  }

  show() {
    const { solo, raised } = this.memory;
    const pressed = { solo, chances: !this.sampled, sampled: this.sampled, flat: !raised, raised };
    for (const [name, is] of Object.entries(pressed)) this.part(name).setAttribute("aria-pressed", Boolean(is));
    this.part("hint").textContent = this.sampled ? "One simulated future; the figures average all" : SHARED.blendHint;
    super.show();
  }

  announce(step) {
    super.announce(step);
    const { years, standings, recordEnds, panels, sharedSteps, sharedTitle } = this.scene;
    const isLast = step === this.last;
    setText(this.part("year"), String(years[step]));
    setText(this.part("standing"), standings[step]);
    this.part("standing").classList.toggle("bc-forecast", years[step] > recordEnds);
    this.part("scrub").setAttribute("aria-valuetext", years[step]);
    for (const panel of this.panels) {
      panel.title.classList.toggle("bc-result", Boolean(isLast && this.options.headlined?.includes(panel.index)));
      setText(panel.title.firstChild, step < sharedSteps ? sharedTitle : panels[panel.index].title);
      setText(panel.title.lastChild, panels[panel.index].readouts[step] ?? "");
    }
  }

  get sampled() {
    return Boolean(this.memory.sampled && this.scene.hasFuture);
  }

  choose(choice) {
    Object.assign(this.memory, choice);
    this.show();
  }

  /** One map while both panels show the same; it is the last, as is the one that the visitor can ask for. */
  get shownPanels() {
    const isOne = this.memory.solo || this.relief.isShown || this.step < this.scene.sharedSteps;
    return isOne ? this.panels.slice(-1) : this.panels;
  }

  /** The percent infested, with beetles or without, and the percent with beetles, as functions of the patch. */
  shares(panel, step) {
    const { count } = this.shapes;
    const start = (step * this.panels.length + panel.index) * 3 * count;
    const { bytes } = this;
    if (!this.sampled) return [(patch) => bytes[start + patch], (patch) => bytes[start + count + patch]];
    return [1, 2].map((state) => (patch) => (bytes[start + 2 * count + patch] >= state ? 100 : 0));
  }

  draw() {
    const { count } = this.shapes;
    // In 3-D a frame is slow without a graphics card, so there is one for each step and none between.
    if (this.relief.deck && this.shownStep === this.step) return;
    const position = this.relief.deck ? this.step : Math.min(this.position, this.last);
    const [before, part] = [Math.floor(position), position % 1];
    const between = (from, to) => Math.round(from + (to - from) * part);
    const panels = this.shownPanels;
    for (const panel of panels) {
      const [pest, beetles] = this.shares(panel, before);
      const [nextPest, nextBeetles] = this.shares(panel, Math.ceil(position));
      for (let patch = 0; patch < count; patch++) {
        const colour =
          BEETLE_RGB[between(beetles(patch), nextBeetles(patch))] ?? PEST_RGB[between(pest(patch), nextPest(patch))];
        for (let channel = 0; channel < 3; channel++) panel.colours[3 * patch + channel] = colour[channel];
      }
    }
    const isArranged = this.shownStep !== undefined && this.stage.panels.length === panels.length;
    if (this.shownStep !== this.step) this.announce(this.step);
    if (!isArranged) this.showPanels(panels);
    else if (!this.relief.isShown) this.stage.draw();
    this.paintRelief(this.scene.years[this.step]);
  }

  describe(panel, patch) {
    const [pest, beetles] = this.shares(panel, this.step).map((share) => share(patch));
    const colours = [PEST_COLOURS[0], PEST_COLOURS[pest], BEETLE_COLOURS[beetles] || "transparent"];
    const lines = [100 - pest, pest, beetles].flatMap((percent, state) => {
      const name = SHARED.states[state];
      return percent ? [[swatch(colours[state]), this.sampled ? name : `${name}: ${percent}%`]] : [];
    });
    return this.sampled ? lines.slice(-1) : lines;
  }
}
