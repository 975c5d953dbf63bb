// The presenter's own controls, such as the plan and its budget. Full screen hides the page's, so they are shown here.
import { make } from "./support.js";

export class Dials {
  constructor(player) {
    this.element = player.part("dials");
    player.listen(this.element, "change", ({ target }) => this.turn(target));
    player.listen(player.root, "keydown", ({ key, ctrlKey, metaKey }) => {
      const step = { "+": 1, "=": 1, "-": -1 }[key];
      const last = this.element.querySelector("label:last-child select");
      if (!step || ctrlKey || metaKey || !player.presenting || !last?.options[last.selectedIndex + step]) return;
      last.selectedIndex += step;
      this.turn(last);
    });
  }

  /** Each dial has a `label`, its `options` and the index that is `chosen`. The keys + and - turn the last one. */
  update({ dials = [], turnDial }) {
    this.send = turnDial;
    const described = JSON.stringify(dials);
    if (described === this.described && !this.turned) return;
    Object.assign(this, { described, turned: false });
    const labels = dials.map(({ label, options, chosen }) => {
      const select = make("select", "", ...options.map((text) => make("option", "", text)));
      Object.assign(select, { name: label, selectedIndex: chosen, ariaLabel: label });
      return make("label", "", label, select);
    });
    if (this.element.matches(":focus-within")) this.element.closest(".bc-map").focus({ preventScroll: true });
    this.element.replaceChildren(...labels);
  }

  turn(select) {
    this.turned = true;
    this.send([select.name, select.selectedOptions[0].textContent]);
  }
}
