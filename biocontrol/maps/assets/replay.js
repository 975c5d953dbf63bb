// A solver at work: marks that come and go on a still map, beside its budgets and their prices.
import { Playback } from "./playback.js";
import { colourPatches, describeValue } from "./still.js";
import { make, setText } from "./support.js";

export class Replay extends Playback {
  constructor(parent, memory) {
    super(parent, memory, "replay");
    this.part("scrub").setAttribute("aria-label", "Step");
  }

  /** The same run with a new ending goes on from where that begins. Another run starts afresh. */
  setScene(scene, bytes) {
    const { memory } = this;
    const [run, ending] = [scene.captions.slice(0, scene.endingStep), scene.captions].map(String);
    const isNewEnding = memory.run === run && memory.ending !== ending;
    const isNewRun = memory.run !== run;
    Object.assign(memory, { run, ending });
    super.setScene(scene, bytes);
    this.keySteps = scene.keySteps;
    if (isNewRun || isNewEnding) {
      Object.assign(this, { position: isNewRun ? 0 : scene.endingStep, stopAt: this.last });
      memory.playing = isNewEnding;
    }
    this.part("marks").replaceChildren(
      ...scene.stages.map(([step, name]) => {
        const label = make("span", "bc-record-label", name);
        label.style[step ? "right" : "left"] = 0;
        return label;
      }),
      this.mark("bc-record-mark", scene.endingStep),
    );
    this.budgets = scene.budgets.map((name) => {
      const [fill, load, price] = [make("i", ""), make("td", ""), make("td", "")];
      const bar = make("td", "", make("div", "bc-bar", fill));
      return { row: make("tr", "", make("th", "", name), bar, load, price), fill, load, price };
    });
    this.part("budget-rows").replaceChildren(...this.budgets.map(({ row }) => row));
    this.part("budgets").style.setProperty("--limit", `${100 / scene.width}%`);
    this.part("budget-note").textContent = scene.budgetNote;
  }

  get stepsPerSecond() {
    return this.scene.paces[this.step];
  }

  show() {
    colourPatches(this);
    super.show();
  }

  draw() {
    if (this.shownStep === this.step) return;
    if (this.shownStep === undefined) this.showPanels(this.panels);
    this.announce(this.step);
    this.paintRelief(this.step);
  }

  announce(step) {
    super.announce(step);
    const { headings, loads, loadWords, priceWords, width } = this.scene;
    setText(this.part("year"), headings[step]);
    this.part("scrub").setAttribute("aria-valuetext", headings[step]);
    for (const [budget, { row, fill, load, price }] of this.budgets.entries()) {
      fill.style.width = `${(100 * loads[step][budget]) / width}%`;
      row.classList.toggle("bc-over-limit", loads[step][budget] > 1);
      setText(load, loadWords[step][budget]);
      setText(price, priceWords[step][budget]);
    }
  }

  describe(panel, patch) {
    return describeValue(this.scene, panel, patch);
  }
}
