// The markers of one panel. They are SVG, so that they stay sharp and can appear without redrawing the map;
// but surveys, and any other kind that comes in hundreds, are stamped on a canvas, which is far quicker.
import { boxAround, meets } from "./plane.js";
import { areSame, clamp, make, makeSvg } from "./support.js";

const MOST_ELEMENTS_OF_A_KIND = 200;
const SMALL_PIN_PX = 3;
const BADGE_REACH = 1.35; // How far a symbol with a badge and a selected one's ring go, in radii.
const SELECTED_REACH = 2.1;

export const symbolShape = ({ outline, fill, ink }) =>
  makeSvg("polygon", { points: outline.join(" "), fill, stroke: ink, class: "bc-shape" });

export class Pins {
  /** The stamps of the pins that these replace are taken over, since a new plan leaves the surveys as they were. */
  constructor(pins, symbols, shapes, replaced) {
    Object.assign(this, { symbols, shapes, onCanvas: replaced?.onCanvas });
    const counts = symbols.map(() => 0);
    for (const pin of pins) counts[pin.symbol]++;
    this.pins = pins.map((pin) => {
      const symbol = symbols[pin.symbol];
      const stamped = symbol.minor || (counts[pin.symbol] > MOST_ELEMENTS_OF_A_KIND && !pin.badge);
      return { ...pin, element: stamped && !pin.selected ? undefined : pinElement(pin, symbol), shown: true };
    });
    this.drawn = this.pins.filter((pin) => pin.element);
    this.stamped = this.pins.filter((pin) => !pin.element);
    this.selected = this.pins.findLast((pin) => pin.selected);
    this.element = makeSvg("svg", { class: "bc-pins", "aria-hidden": true }, ...this.drawn.map((pin) => pin.element));
    this.canvas = replaced?.canvas ?? make("canvas", "bc-stamps");
    this.canvas.hidden = !this.stamped.length;
  }

  /** Move the pins to where `view` has their points, and return the boxes that names must keep clear of. */
  place(view, textScale) {
    const { cellKm, outlines } = this.shapes;
    const plain = clamp(view.pxPerKm * cellKm * 0.3, (outlines.length ? 6.5 : 4.2) * textScale, 10 * textScale);
    const least = this.shapes.count ? plain : 7 * textScale;
    const surveys = this.stamped.filter(({ point }) => meets(boxAround(point, 0), view.box)).length;
    const surveyShare = clamp(Math.sqrt(SHARED.crowdOfSurveys / surveys), SHARED.smallestSurvey, 1);
    for (const pin of this.pins) {
      const { size, minor } = this.symbols[pin.symbol];
      const room = pin.part === null || pin.selected ? Infinity : outlines[pin.part].size * view.scale;
      const cramped = room < SHARED.smallOutlinePx * textScale;
      const full = pin.badge ? pin.size * Math.max(least, 9 * textScale) : least;
      const radius = (cramped ? SMALL_PIN_PX * textScale : full) * size * (minor ? surveyShare : 1);
      const [x, y] = view.project(pin.point);
      Object.assign(pin, { x: x + pin.shift[0] * radius, y: y + pin.shift[1] * radius, radius });
      pin.reach = radius * (pin.badge && !cramped ? BADGE_REACH : 1);
      pin.element?.setAttribute("transform", `translate(${pin.x} ${pin.y}) scale(${radius})`);
      pin.element?.classList.toggle("bc-cramped", cramped);
    }
    this.view = view;
    this.stamp();
    return this.drawn.map((pin) => boxAround([pin.x, pin.y], pin.selected ? pin.radius * SELECTED_REACH : pin.reach));
  }

  stamp() {
    const { canvas, view } = this;
    if (!view || !this.stamped.length) return;
    const isSeen = ({ shown, x, y, radius }) =>
      shown && meets(boxAround([x, y], radius), [0, 0, view.width, view.height]);
    const seen = this.stamped.filter(isSeen);
    const looks = this.symbols.map(({ name, fill }) => name + fill);
    const wanted = seen.flatMap(({ x, y, radius, symbol }) => [x, y, radius, looks[symbol]]);
    wanted.push(view.width, view.height, devicePixelRatio);
    if (areSame(wanted, this.onCanvas)) return;
    this.onCanvas = wanted;
    canvas.width = Math.round(view.width * devicePixelRatio);
    canvas.height = Math.round(view.height * devicePixelRatio);
    const context = canvas.getContext("2d");
    const stamps = new Map();
    for (const { x, y, radius, symbol } of seen) {
      const name = `${symbol} ${radius}`;
      if (!stamps.has(name)) stamps.set(name, makeStamp(this.symbols[symbol], radius * devicePixelRatio));
      const stamp = stamps.get(name);
      context.drawImage(stamp, ...[x, y].map((at) => Math.round(at * devicePixelRatio - stamp.width / 2)));
    }
  }

  /** Show the pins up to `year`, and ring those that came after `previousYear`. */
  showUntil(year, previousYear) {
    let stale = false;
    for (const pin of this.pins) {
      const shown = (pin.year ?? -Infinity) <= year && year < (pin.until ?? Infinity);
      stale ||= !pin.element && shown !== pin.shown;
      pin.shown = shown;
      pin.element?.classList.toggle("bc-later", !shown);
      pin.element?.classList.toggle("bc-new", shown && pin.year !== null && pin.year > previousYear);
    }
    if (stale) this.stamp();
  }

  /** The outlines that hold pins other than surveys. */
  get marked() {
    return this.drawn.filter(({ part }) => part !== null).map(({ part }) => this.shapes.outlines[part].owner);
  }

  /** The uppermost pin at a point of the panel, or failing that one whose corners reach as far. */
  at(x, y) {
    const within = (limit) => this.pins.findLast((pin) => pin.shown && Math.hypot(pin.x - x, pin.y - y) <= limit(pin));
    return within((pin) => pin.radius + 1) ?? within((pin) => pin.reach + 1);
  }

  /** The texts of the pins of a patch, and of those that share a point with the pin `under` the pointer. */
  describe(patch, under) {
    const isHere = ({ point }) => point[0] === under?.point[0] && point[1] === under.point[1];
    return this.pins.filter((pin) => pin.shown && (pin.patch === patch || isHere(pin))).map((pin) => pin.text);
  }
}

function pinElement(pin, symbol) {
  const element = makeSvg("g", { class: "bc-pin", "data-patch": pin.patch ?? "" });
  if (pin.year !== null) element.append(makeSvg("circle", { class: "bc-ring", r: 2, stroke: symbol.fill }));
  if (pin.selected) {
    for (const ring of ["bc-selected-edge", "bc-selected"]) {
      element.append(makeSvg("circle", { class: ring, r: SELECTED_REACH - 0.15 }));
    }
  }
  element.append(symbolShape(symbol));
  if (pin.badge) {
    const size = pin.badge.length > 2 ? 9.5 : 12;
    element.append(makeSvg("text", { fill: symbol.ink, "font-size": size, transform: "scale(0.1)" }, pin.badge));
  }
  return element;
}

function makeStamp({ outline, fill, ink }, radius) {
  const half = Math.ceil(1.6 * radius + 1);
  const stamp = Object.assign(document.createElement("canvas"), { width: 2 * half, height: 2 * half });
  const path = new Path2D(`M${outline.map((point) => point.map((at) => half + at * radius)).join(" ")}Z`);
  const context = stamp.getContext("2d");
  Object.assign(context, { fillStyle: fill, strokeStyle: ink, lineWidth: Math.min(radius / 3.5, devicePixelRatio) });
  context.fill(path);
  context.stroke(path);
  return stamp;
}
