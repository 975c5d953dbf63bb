// What the player and the still map share: the frame, theme, legend, tooltip, zoom buttons and life cycle.
import { Finder } from "./finder.js";
import { CLICK_SLACK_PX, Gestures } from "./gestures.js";
import { Pins, symbolShape } from "./pins.js";
import { lonLat } from "./plane.js";
import { Relief } from "./relief.js";
import { loadShapes } from "./shapes.js";
import { Stage } from "./stage.js";
import { make, makeSvg, UNSUPPORTED, unpack } from "./support.js";

const SHORTEST_PX = 380;
const PAGE_HEADER_PX = 84;
const TAPPED_TOOLTIP_MS = 3000; // A finger cannot move away from a tooltip, which hides much of a small map.
const MOST_PINS_IN_TOOLTIP = 6;

let scenesSet = 0;

/** An element and all that hold it, through shadow roots. */
function lineOf(element) {
  return element ? [element, ...lineOf(element.parentElement ?? element.parentNode?.host)] : [];
}

/** Subclasses define `show`, for a new scene or theme, and `describe`, the tooltip's lines for a patch. */
export class Shell {
  constructor(parent, memory, kind) {
    Object.assign(this, { memory, clicks: [] });
    this.root = make("div", `bc-map bc-${kind}`);
    this.root.innerHTML = SHARED.markup;
    for (const part of this.root.querySelectorAll(`[data-only]:not([data-only~=${kind}])`)) part.remove();
    this.root.append(make("style", "", SHARED.style));
    Object.assign(this.root, { framesDrawn: 0, patchPoint: (patch, place = 0) => this.patchPoint(patch, place) });
    Object.defineProperties(this.root, {
      written: { get: () => this.stage.written },
      deck: { get: () => this.relief.deck },
    });
    parent.append(this.root);
    this.stage = new Stage(this.part("stage"), memory, () => this.drawn());
    this.part("water-credit").textContent = SHARED.water.credit;
    this.leaving = new AbortController();
    this.finder = new Finder(this);
    this.relief = new Relief(this);
    this.watchPointer();
    this.watchPage();
    const zoomStep = () => (this.options.pointable || this.shapes.names.length ? 2 : 1.6);
    const { relief, stage } = this;
    this.press("zoom-in", () => (relief.isShown ? relief : stage).zoomBy(zoomStep()));
    this.press("zoom-out", () => (relief.isShown ? relief : stage).zoomBy(1 / zoomStep()));
    this.press("reset", () => (relief.isShown ? relief.move(relief.home) : stage.frame(this.scene.bounds)));
  }

  part(name) {
    return this.root.querySelector(`.bc-${name}`);
  }

  listen(target, type, handler, options = {}) {
    target.addEventListener(type, handler, { signal: this.leaving.signal, ...options });
  }

  press(name, action) {
    this.listen(this.part(name), "click", action);
  }

  async update(options) {
    const previous = this.options;
    this.options = options;
    this.clicks = this.clicks.filter(([number]) => number > options.lastClick);
    this.root.dataset.key = options.key;
    this.stage.waterUrl = options.waterUrl;
    this.fitHeight();
    this.surroundings.disconnect();
    for (const element of lineOf(this.root).slice(1)) this.surroundings.observe(element);
    const newTheme = this.applyTheme();
    if (UNSUPPORTED) {
      this.part("message").textContent = UNSUPPORTED;
      return;
    }
    const { details, bytes, shapes } = options.scene;
    const isCurrent = (other) =>
      other?.pointable === options.pointable &&
      Object.entries(options.scene).every(([name, packed]) => other?.scene[name] === packed);
    if (previous?.scene.shapes !== shapes) this.loadingShapes = loadShapes(shapes);
    if (!isCurrent(previous)) {
      delete this.root.dataset.ready;
      this.unpacking = true;
      const [text, content, loaded] = await Promise.all([unpack(details), unpack(bytes), this.loadingShapes]);
      if (!isCurrent(this.options) || this.leaving.signal.aborted) return;
      this.unpacking = false;
      this.shapes = loaded;
      this.setScene(JSON.parse(new TextDecoder().decode(text)), content);
    } else if (!this.scene || this.unpacking) return;
    this.relief.load(this.packedDeck);
    if (isCurrent(previous) && !newTheme) return;
    this.fitHeight();
    this.show();
  }

  get packedDeck() {
    return this.options.deck;
  }

  /** The panel that a map in 3-D shows. */
  get shownPanel() {
    return this.panels.at(-1);
  }

  paintRelief(moment) {
    if (this.relief.deck) this.relief.paint(this.stage.muted(this.shownPanel.colours), moment);
  }

  setScene(scene, bytes) {
    Object.assign(this, { scene, bytes, sceneNumber: String(++scenesSet) });
    const { shapes, options } = this;
    this.root.dataset.pointable = Boolean(options.pointable);
    this.stage.setScene(scene, shapes, options.pointable);
    this.finder.update(scene, shapes, options.pointable);
    this.part("panels").setAttribute("aria-label", scene.description);
    this.panels = scene.panels.map((panel, index) => {
      const pins = new Pins(panel.pins, scene.symbols, shapes, this.panels?.[index]?.pins);
      const title = make("div", "bc-panel-title", make("strong", "", panel.title), make("span", "bc-readout"));
      const highlight = makeSvg("path", { class: "bc-highlight" });
      pins.element.prepend(highlight);
      const element = make("div", "bc-panel", pins.canvas, pins.element, title);
      return { index, element, title, pins, highlight, colours: new Uint8ClampedArray(3 * shapes.count) };
    });
    this.part("legend").replaceChildren(...scene.symbols.map(legendEntry));
  }

  showPanels(panels) {
    this.part("panels").replaceChildren(...panels.map((panel) => panel.element));
    this.stage.arrange(panels);
  }

  drawn() {
    const { root } = this;
    const { x, y, zoom } = this.memory.camera;
    const camera = [x.toFixed(3), y.toFixed(3), zoom.toFixed(3)].join();
    root.framesDrawn++;
    if (root.dataset.camera !== camera) root.dataset.camera = camera;
    if (root.dataset.scene !== this.sceneNumber) root.dataset.scene = this.sceneNumber;
    if (root.dataset.ready !== "true" && !this.unpacking) root.dataset.ready = "true";
    this.finder.reflect();
    this.showTooltip();
  }

  /** Follow the page: light text means a dark theme. Returns whether the theme changed. */
  applyTheme() {
    const holder = this.root.parentNode.host ?? this.root.parentNode;
    const green = getComputedStyle(holder).color.match(/[\d.]+/g)?.[1]; // There is none while it is off the page.
    const name = green > 140 ? "dark" : "light";
    if (this.root.dataset.theme === name) return false;
    this.root.dataset.theme = name;
    this.stage.theme = SHARED.themes[name];
    for (const [role, colour] of Object.entries({ ...this.stage.theme, ...SHARED.colours })) {
      this.root.style.setProperty(`--${role}`, colour);
    }
    return true;
  }

  /** End above the fold if that leaves a useful map; further down the page, at least fit the window. */
  fitHeight() {
    const { height, fillsPage } = this.options;
    if (this.presenting || !this.root.isConnected) return;
    const top = lineOf(this.root).reduce(
      (sum, { scrollTop }) => sum + scrollTop,
      this.root.getBoundingClientRect().top,
    );
    const aboveFold = innerHeight - top - 10;
    const room = aboveFold >= SHORTEST_PX ? aboveFold : Math.max(SHORTEST_PX, innerHeight - PAGE_HEADER_PX);
    this.root.style.height = fillsPage ? "100%" : `${Math.floor(Math.min(height, room))}px`;
  }

  watchPage() {
    const resized = new ResizeObserver(() => {
      if (!this.root.isConnected) return;
      this.stage.textScale = parseFloat(getComputedStyle(this.root).fontSize) / 14;
      this.stage.arrange();
    });
    const seen = new IntersectionObserver((entries) => this.setVisible(entries.at(-1).isIntersecting));
    resized.observe(this.part("stage"));
    seen.observe(this.root);
    // What stands above the map may arrive at any time, and then something around the map grows.
    this.surroundings = new ResizeObserver(() => requestAnimationFrame(() => this.fitHeight()));
    this.observers = [resized, seen, this.surroundings];
    this.listen(window, "resize", () => this.fitHeight());
  }

  setVisible(visible) {
    this.visible = visible;
    if (!visible || !this.options) return;
    this.fitHeight();
    if (!this.applyTheme() || !this.scene) return;
    this.relief.load(this.packedDeck);
    this.show();
  }

  watchPointer() {
    const surface = this.part("cells");
    const locate = (event) => {
      const { left, top } = surface.getBoundingClientRect();
      return [event.clientX - left, event.clientY - top];
    };
    let fading;
    const hover = (point) => {
      clearTimeout(fading);
      this.pointer = point;
      this.showTooltip();
    };
    let pressed;
    this.listen(surface, "pointerdown", (event) => {
      pressed = event.isPrimary && event.button === 0 ? locate(event) : undefined;
    });
    this.listen(surface, "pointermove", (event) => {
      const [x, y] = locate(event);
      if (pressed && Math.hypot(x - pressed[0], y - pressed[1]) > CLICK_SLACK_PX) pressed = undefined;
      hover(event.buttons ? undefined : [x, y]);
    });
    this.listen(surface, "pointerup", ({ pointerType }) => {
      if (!pressed) return;
      hover(pressed);
      if (pointerType === "touch") fading = setTimeout(() => hover(undefined), TAPPED_TOOLTIP_MS);
      const hit = this.stage.pick(...pressed, false);
      if (hit) this.clicked(hit);
      pressed = undefined;
    });
    this.listen(surface, "pointerleave", (event) => event.pointerType === "touch" || hover(undefined));
    this.gestures = new Gestures(this, surface, locate);
  }

  /** Send this click, and again any that the server has not yet acknowledged. Their numbers only ever rise. */
  clicked({ patch, point, pin }) {
    const { clickable, pointable, markersClickable, prefersPins, lastClick, sendClicks } = this.options;
    const marker = markersClickable && pin ? pin.marker : null;
    const target = (prefersPins ? pin?.patch : undefined) ?? patch ?? null;
    if (this.presenting || (marker === null && !pointable && !(clickable && target !== null))) return;
    const number = Math.max(lastClick, this.memory.lastClick ?? 0) + 1;
    this.memory.lastClick = number;
    this.clicks = [...this.clicks, [number, marker, target, ...lonLat(point)]];
    sendClicks(this.clicks);
  }

  showTooltip() {
    const { relief, pointer } = this;
    const prefersPins = this.options.prefersPins || !this.options.clickable;
    const found = relief.isShown ? relief.hit : pointer && this.stage.pick(...pointer, prefersPins);
    const hit = found && (found.pin || found.area || found.patch !== undefined) ? found : undefined;
    if (!hit && !this.hovered) return;
    this.hovered = hit;
    const tooltip = this.part("tooltip");
    const { panel, patch, pin, area } = hit ?? {};
    tooltip.hidden = !hit;
    const { clickable, markersClickable } = this.options;
    const isTarget = (patch !== undefined && clickable) || (pin && markersClickable);
    this.part("cells").style.cursor = isTarget ? "pointer" : "";
    const rings = this.shapes.cells.filter(({ owner }) => owner === patch).flatMap((part) => part.rings);
    for (const [place, view] of this.stage.views.entries()) {
      this.stage.panels[place].highlight.setAttribute("d", rings.map((ring) => `M${ring.map(view.project)}Z`).join(""));
    }
    if (!hit) return;
    const pins = panel.pins.describe(patch, pin).reverse();
    if (pins.length > MOST_PINS_IN_TOOLTIP) pins.splice(MOST_PINS_IN_TOOLTIP - 1, Infinity, "and more");
    const lines = [...(patch === undefined ? [] : this.describe(panel, patch)), ...(area ? [area] : []), ...pins];
    const caption = this.shapes.captions[patch] ?? [];
    tooltip.replaceChildren(
      ...caption.map((text, line) => make(line ? "small" : "strong", "", text)),
      ...lines.map((line) => make("div", "", ...[line].flat())),
    );
    const { clientWidth, clientHeight } = this.part("stage");
    const beside = (at, size, room) => Math.max(4, at + 14 + size > room - 4 ? at - 14 - size : at + 14);
    const [x, y] = pointer;
    const [left, top] = [beside(x, tooltip.offsetWidth, clientWidth), beside(y, tooltip.offsetHeight, clientHeight)];
    tooltip.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
  }

  /** Where the point of a patch is in the window. While one map stands for both panels, either place is on it. */
  patchPoint(patch, place) {
    const view = this.stage.views[place] ?? this.stage.views[0];
    const { left, top } = this.part("stage").getBoundingClientRect();
    const [x, y] = this.relief.isShown ? this.relief.pointOf(patch) : view.project(this.shapes.points[patch]);
    return { x: left + view.x + x, y: top + view.y + y };
  }

  destroy() {
    this.leaving.abort();
    for (const observer of this.observers) observer.disconnect();
    this.visible = false;
    this.relief.load(undefined);
    this.stage.stop();
    this.root.remove();
  }
}

export function swatch(colour) {
  const element = make("i", "bc-swatch");
  element.style.background = colour;
  return element;
}

function legendEntry(symbol) {
  if (symbol.shades.length) {
    const shades = symbol.shades.map(([background, color], grade) => {
      const shade = make("i", "", SHARED.shadeLabels[grade]);
      Object.assign(shade.style, { background, color });
      return shade;
    });
    return make("li", "", make("span", "bc-shades", ...shades), symbol.name);
  }
  if (symbol.hatched) return make("li", "", make("i", "bc-swatch bc-hatched"), symbol.name);
  const sample = symbol.outline.length
    ? makeSvg("svg", { viewBox: "-1.6 -1.6 3.2 3.2", "aria-hidden": true }, symbolShape(symbol))
    : swatch(symbol.fill === SHARED.themes.light.no_data ? "var(--no_data)" : symbol.fill);
  return make("li", "", sample, symbol.name);
}
