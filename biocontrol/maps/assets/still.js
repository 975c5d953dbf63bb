// A still map of one value for each patch.
import { Shell, swatch } from "./shell.js";
import { make, rgb } from "./support.js";

/** Give the panel of a map whose scene is a layer's its colours. */
export function colourPatches({ bytes, panels, stage }) {
  const noData = rgb(stage.theme.no_data);
  for (let patch = 0; 4 * patch < bytes.length; patch++) {
    panels[0].colours.set(bytes[4 * patch + 3] ? bytes.subarray(4 * patch, 4 * patch + 3) : noData, 3 * patch);
  }
}

export function describeValue(scene, { colours }, patch) {
  const reading = [swatch(`rgb(${colours.subarray(3 * patch, 3 * patch + 3)})`), scene.readings[patch]];
  return [reading, scene.tooltips?.[patch]].filter(Boolean);
}

export class Still extends Shell {
  constructor(parent, memory) {
    super(parent, memory, "layer");
  }

  show() {
    const { scene, panels } = this;
    colourPatches(this);
    this.part("title").textContent = scene.title;
    this.part("ramp").hidden = !scene.ramp;
    if (scene.ramp) {
      this.part("unit").textContent = scene.ramp.unit;
      this.part("ramp-bar").style.background = `linear-gradient(to right, ${scene.ramp.colours})`;
      this.part("ramp-labels").replaceChildren(...scene.ramp.labels.map((label) => make("span", "", label)));
    }
    this.showPanels(panels);
    this.paintRelief(0);
  }

  describe(panel, patch) {
    return describeValue(this.scene, panel, patch);
  }
}
