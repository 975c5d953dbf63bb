// The markers of one panel, as SVG, so that they stay sharp and can appear without redrawing the map.
import { clamp, makeSvg } from "./support.js";

export const CENTRES = SHARED.cells.map(([a, , c]) => [(a[0] + c[0]) / 2, (a[1] + c[1]) / 2]);

export const symbolShape = ({ outline, fill, ink }) =>
  makeSvg("polygon", { points: outline.join(" "), fill, stroke: ink, class: "bc-shape" });

export class Pins {
  constructor(pins, symbols) {
    this.pins = pins.map((pin) => {
      const symbol = symbols[pin.symbol];
      const element = makeSvg("g", { class: "bc-pin", "data-patch": pin.patch });
      if (pin.year !== null) element.append(makeSvg("circle", { class: "bc-ring", r: 2, stroke: symbol.fill }));
      element.append(symbolShape(symbol));
      if (pin.badge) {
        const size = pin.badge.length > 2 ? 9 : 12;
        element.append(makeSvg("text", { fill: symbol.ink, "font-size": size, transform: "scale(0.1)" }, pin.badge));
      }
      return { ...pin, element, shown: true };
    });
    this.element = makeSvg("svg", { class: "bc-pins", "aria-hidden": true }, ...this.pins.map((pin) => pin.element));
  }

  /** Move the pins to where `view` has their patches, and return the boxes that they cover. */
  place(view, textScale) {
    const plain = clamp(view.scale * SHARED.cellKm * 0.3, 4.2 * textScale, 10 * textScale);
    return this.pins.map((pin) => {
      const radius = pin.badge ? Math.max(plain, 9 * textScale) : plain;
      const [x, y] = view.project(CENTRES[pin.patch]).map((at, axis) => at + pin.shift[axis] * radius);
      pin.element.setAttribute("transform", `translate(${x} ${y}) scale(${radius})`);
      Object.assign(pin, { x, y, radius });
      return [x - radius, y - radius, x + radius, y + radius];
    });
  }

  /** Show the pins up to `year`, and ring those that came after `previousYear`. */
  showUntil(year, previousYear) {
    for (const pin of this.pins) {
      pin.shown = pin.year === null || pin.year <= year;
      pin.element.classList.toggle("bc-later", !pin.shown);
      pin.element.classList.toggle("bc-new", pin.shown && pin.year !== null && pin.year > previousYear);
    }
  }

  patchAt(x, y) {
    return this.pins.findLast((pin) => pin.shown && Math.hypot(pin.x - x, pin.y - y) <= pin.radius)?.patch;
  }

  describe(patch) {
    return this.pins.filter((pin) => pin.shown && pin.patch === patch).map((pin) => pin.text);
  }
}
