// The map itself: the patches of one or two panels, and the camera that they share.
import { drawAreas, drawOver, drawUnder } from "./backdrop.js";
import { Lettering } from "./lettering.js";
import { boxAround, meets, middleOf, spanning, unitsPerKm } from "./plane.js";
import { Raster } from "./raster.js";
import { encloses, partsOf } from "./shapes.js";
import { areSame, clamp, rgb } from "./support.js";
import { waterFor } from "./water.js";

const GUTTER_PX = 4;
const LARGEST_CELL_PX = 160;
const CLOSEST_PX_PER_KM = 3000; // On maps of outlines, and where any point can be chosen.
const NEAR_PX = 9; // Cells smaller than this need not be hit exactly.
const TILE_WASH = 0.2;
const PHONE_PX = 640;
const IN_SIGHT_PX = 24; // A selected marker nearer to the edge than this counts as out of sight.

/** The context of an emptied canvas of this size, in the pixels of the page. */
function cleared(canvas, width, height) {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(context, { lineJoin: "round", lineCap: "round" });
}

export class Stage {
  /**
   * `memory.camera` is {x, y, zoom}: a point of the plane, and a multiple of the scale that fits the scene's bounds.
   * `memory.framed` is the box that it shows, at any size of window, until the visitor moves it.
   */
  constructor(element, memory, onDraw) {
    Object.assign(this, { element, memory, onDraw, panels: [], views: [], textScale: 1 });
    this.under = element.querySelector(".bc-under");
    this.cells = element.querySelector(".bc-cells canvas");
    this.over = element.querySelector(".bc-over");
    this.lines = document.createElement("canvas");
    // A browser empties its canvases when it loses the graphics card, as a laptop may in its sleep.
    this.cells.addEventListener("contextrestored", () => this.redrawSoon());
  }

  stop() {
    cancelAnimationFrame(this.drawing);
    this.views = [];
    this.tiles?.stop();
  }

  /** With `roams`, the camera may go anywhere in the hemlock's country, and close. */
  setScene(scene, shapes, roams) {
    const { bounds, edge, focus, fixedView, reach } = scene;
    if (edge !== this.scene?.edge) this.edge = new Path2D(edge);
    Object.assign(this, { scene, shapes, bounds, roams, views: [], panels: [] });
    this.areas = scene.areas ? partsOf(scene.areas) : [];
    this.strength = new Float32Array(shapes.count).fill(focus ? SHARED.mutedStrength : 1);
    for (const patch of focus ?? []) this.strength[patch] = 1;
    const region = fixedView ? String(bounds) : `${bounds} ${focus}`;
    const { memory } = this;
    if (memory.region !== region) {
      const [x, y] = middleOf(bounds);
      Object.assign(memory, { region, framed: bounds, camera: { x, y, zoom: 1 }, reach, roamed: false });
    }
    // The camera's room never shrinks on the same land, or new markers and callbacks could push it.
    memory.roamed ||= roams;
    memory.reach = spanning(memory.reach, roams ? spanning(reach, SHARED.country) : reach);
  }

  /** Pan to a newly selected point, if it is out of sight. The visitor may then move away from it. */
  reveal(point) {
    const [view] = this.views;
    if (!view || this.memory.revealed === String(point)) return;
    this.memory.revealed = String(point);
    if (!point || meets(view.box, boxAround(point, 0), -IN_SIGHT_PX / view.scale)) return;
    this.moveTo({ ...this.memory.camera, x: point[0], y: point[1] });
  }

  /** Lay `panels` ({element, pins, colours}) side by side or one above the other, whichever draws them larger. */
  arrange(panels = this.panels) {
    Object.assign(this, { panels, views: [] });
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!width || !height || !panels.length) return;
    const [left, top, right, bottom] = this.bounds;
    const share = (length) => Math.floor((length - GUTTER_PX * (panels.length - 1)) / panels.length);
    const fit = (across, down) => Math.min(across / (right - left), down / (bottom - top));
    const isUpright = innerWidth <= PHONE_PX && height > width;
    const stacked = isUpright || fit(width, share(height)) > 1.15 * fit(share(width), height);
    const size = stacked ? { width, height: share(height) } : { width: share(width), height };
    const fitScale = fit(size.width, size.height);
    // A legend that gains a row makes the map lower, which must not change the scale that the visitor chose.
    if (!stacked && this.boxes?.[0].width === size.width) this.memory.camera.zoom *= this.fitScale / fitScale;
    this.fitScale = fitScale;
    // One above the other, as on a phone, a map with the plan comes before one without.
    const isReversed = stacked && panels.at(-1).pins.drawn.length > panels[0].pins.drawn.length;
    this.boxes = panels.map(({ element }, index) => {
      const place = isReversed ? panels.length - 1 - index : index;
      const box = { x: stacked ? 0 : place * (width - size.width), y: stacked ? place * (height - size.height) : 0 };
      element.style.cssText = `left:${box.x}px;top:${box.y}px;width:${size.width}px;height:${size.height}px`;
      return { ...box, ...size };
    });
    if (this.memory.framed) this.frame(this.memory.framed);
    else this.moveTo(this.memory.camera);
    this.reveal(panels.at(-1).pins.selected?.point);
  }

  /** The scale at which a box of the plane fills a panel. */
  scaleFor([left, top, right, bottom]) {
    const { width, height } = this.boxes[0];
    return Math.min(width / (right - left), height / (bottom - top));
  }

  /** The nearest scale that is allowed at `y`. */
  allowed(scale, y) {
    const detailed = this.memory.roamed || this.shapes.names.length;
    const closest = (detailed ? CLOSEST_PX_PER_KM : LARGEST_CELL_PX / this.shapes.cellKm) / unitsPerKm(y);
    return clamp(scale, Math.min(this.scaleFor(this.memory.reach), this.fitScale), Math.max(closest, this.fitScale));
  }

  frame(box) {
    if (!this.boxes) return;
    const [x, y] = middleOf(box);
    this.memory.camera = { x, y, zoom: this.scaleFor(box) / this.fitScale };
    this.moveTo(this.memory.camera);
    this.memory.framed = box;
  }

  moveTo(camera) {
    const [left, top, right, bottom] = this.memory.reach;
    const { width, height } = this.boxes[0];
    const scale = this.allowed(camera.zoom * this.fitScale, middleOf(this.bounds)[1]);
    const refused = Math.abs(scale / (camera.zoom * this.fitScale) - 1) > 1e-6;
    const centre = refused ? this.memory.camera : camera; // Zooming against a limit must not slide the map.
    const [x, y] = [clamp(centre.x, left, right), clamp(centre.y, top, bottom)];
    Object.assign(this.memory, { camera: { x, y, zoom: scale / this.fitScale }, framed: undefined });
    const project = (point) => [(point[0] - x) * scale + width / 2, (point[1] - y) * scale + height / 2];
    const unproject = (point) => [(point[0] - width / 2) / scale + x, (point[1] - height / 2) / scale + y];
    const seen = { scale, pxPerKm: scale * unitsPerKm(y), box: [...unproject([0, 0]), ...unproject([width, height])] };
    this.views = this.boxes.map((box) => ({ ...box, ...seen, project, unproject }));
    this.moved = true;
    this.dots = this.shapes.dotsIn(this.views[0], this.textScale);
    this.drawSoon();
  }

  zoomBy(factor) {
    this.moveTo({ ...this.memory.camera, zoom: this.memory.camera.zoom * factor });
  }

  /** Bring the land at one point of the stage to another, and enlarge the map around it by `factor`. */
  carry(from, to, factor) {
    const view = this.views[this.placeAt(...from)] ?? this.views[0];
    if (!view) return;
    const scale = this.allowed(view.scale * factor, middleOf(this.bounds)[1]);
    const [x, y] = view.unproject([from[0] - view.x, from[1] - view.y]);
    this.moveTo({
      x: x - (to[0] - view.x - view.width / 2) / scale,
      y: y - (to[1] - view.y - view.height / 2) / scale,
      zoom: scale / this.fitScale,
    });
  }

  /** Draw the panels' `colours`, and everything else if the camera has moved. */
  draw() {
    cancelAnimationFrame(this.drawing);
    this.drawing = undefined;
    if (!this.views.length) return;
    this.drawCells();
    if (this.moved) this.drawOverlay();
    this.moved = false;
    this.onDraw();
  }

  /** Draw once, however often this is called before the next frame. */
  drawSoon() {
    this.drawing ??= requestAnimationFrame(() => this.draw());
  }

  /** Draw the water, the lines and the names again too. */
  redrawSoon() {
    Object.assign(this, { backdrop: undefined, moved: true });
    this.drawSoon();
  }

  /** Where the views lie and what they show, as numbers to compare. */
  get places() {
    return this.views.flatMap(({ x, y, width, height, box }) => [x, y, width, height, ...box]);
  }

  /** All panels show the same land, so they share one raster. */
  drawCells() {
    const { element, cells, views, shapes } = this;
    const onScreen = (length) => Math.round(length * devicePixelRatio);
    const covered = [shapes, this.textScale, devicePixelRatio, ...this.places];
    if (!areSame(covered, this.covered)) {
      this.covered = covered;
      const [width, height] = [views[0].width, views[0].height].map((length) => Math.max(1, onScreen(length)));
      if (this.raster?.width !== width || this.raster.height !== height) this.raster = new Raster(width, height);
      this.raster.cover(views[0], shapes, this.dots);
      cleared(cells, element.clientWidth, element.clientHeight);
    }
    for (const [place, { x, y }] of views.entries()) {
      this.raster.paint(cells.getContext("2d"), onScreen(x), onScreen(y), this.muted(this.panels[place].colours));
    }
  }

  /** Three bytes for each patch, as the raster takes them, and faded outside the region. */
  muted(colours) {
    const { strength } = this;
    const land = rgb(this.theme.land);
    const shown = new Uint8ClampedArray(4 * (strength.length + 1)).fill(255, 4);
    for (let patch = 0; patch < strength.length; patch++) {
      for (let channel = 0; channel < 3; channel++) {
        const colour = colours[3 * patch + channel];
        shown[4 * (patch + 1) + channel] = land[channel] + (colour - land[channel]) * strength[patch];
      }
    }
    return shown;
  }

  drawOverlay() {
    const { element, theme, shapes, edge, textScale, roams } = this;
    const { scaleLengths, miles } = this.scene;
    const font = getComputedStyle(element).fontFamily;
    const marked = new Set(this.panels.flatMap(({ pins }) => pins.marked));
    const outlines = shapes.outlinesIn(this.views[0], textScale);
    const look = {
      theme,
      shapes,
      edge,
      textScale,
      scaleLengths,
      miles,
      font,
      roams,
      marked,
      outlines,
      dots: this.dots,
      areas: this.areas,
      labels: this.scene.labels ?? [],
    };
    this.drawBackdrop(look);
    const taken = this.panels.flatMap(({ pins }, place) => pins.place(this.views[place], textScale));
    taken.push(...this.coveredBoxes());
    this.eachView(this.over, (context, view) => {
      context.drawImage(this.lines, 0, 0, this.lines.width / devicePixelRatio, this.lines.height / devicePixelRatio);
      drawAreas(context, view, look);
      this.written = new Lettering(context, view, look, taken).draw();
    });
  }

  /** Water, borders and outlines are slow to draw, and the same in all panels and for all plans on the same land. */
  drawBackdrop(look) {
    const { element, lines, tiles, views } = this;
    const { theme, shapes, edge, textScale } = look;
    const backdrop = [theme, shapes, edge, textScale, devicePixelRatio, ...this.places];
    if (areSame(backdrop, this.backdrop)) return;
    this.backdrop = backdrop;
    this.under.hidden = shapes.overhangsShores && !tiles;
    const waterUrl = shapes.overhangsShores ? undefined : this.waterUrl;
    look.water = waterFor(views[0], textScale, waterUrl, () => this.redrawSoon());
    look.shores = look.water?.trace(views[0]);
    this.eachView(this.under, (context, view) => {
      look.tiled = Boolean(tiles?.draw(context, view));
      if (look.tiled) {
        Object.assign(context, { fillStyle: theme.land, globalAlpha: TILE_WASH });
        context.fillRect(0, 0, view.width, view.height);
        context.globalAlpha = 1;
      }
      drawUnder(context, view, look);
    });
    element.dataset.tiled = look.tiled ? (shapes.overhangsShores ? "covered" : "true") : "false";
    element.querySelector(".bc-water-credit").hidden = !look.shores || look.tiled;
    drawOver(cleared(lines, views[0].width, views[0].height), views[0], look);
  }

  /** What titles and controls cover in any panel, so that all panels name the same places. */
  coveredBoxes() {
    const origin = this.element.getBoundingClientRect();
    return [...this.element.querySelectorAll(".bc-panel-title, .bc-zoom, .bc-ground > *, .bc-water-credit")].flatMap(
      (control) => {
        const { left, top, width, height } = control.getBoundingClientRect();
        const [x, y] = [left - origin.left, top - origin.top];
        return width ? this.views.map((view) => [x - view.x, y - view.y, x - view.x + width, y - view.y + height]) : [];
      },
    );
  }

  /** Clear `canvas`, and call `draw` for each view, with the origin at its corner. */
  eachView(canvas, draw) {
    if (canvas.hidden) return;
    const { clientWidth, clientHeight } = this.element;
    const context = cleared(canvas, clientWidth, clientHeight);
    context.fillStyle = this.theme.paper;
    context.fillRect(0, 0, clientWidth, clientHeight);
    for (const view of this.views) {
      context.save();
      context.translate(...[view.x, view.y].map((at) => Math.round(at * devicePixelRatio) / devicePixelRatio));
      context.beginPath();
      context.rect(0, 0, view.width, view.height);
      context.clip();
      context.clearRect(0, 0, view.width, view.height);
      draw(context, view);
      context.restore();
    }
  }

  /** The number of the view that holds a point of the stage, or -1. */
  placeAt(stageX, stageY) {
    const holds = ({ x, y, width, height }) => stageX >= x && stageX < x + width && stageY >= y && stageY < y + height;
    return this.views.findIndex(holds);
  }

  /**
   * What is at a point of the stage: the panel, the point of the plane, and any patch, pin and area's title.
   * With `prefersPins`, a marker hides the patches under it.
   */
  pick(stageX, stageY, prefersPins) {
    const place = this.placeAt(stageX, stageY);
    if (place < 0) return undefined;
    const [view, panel, shapes] = [this.views[place], this.panels[place], this.shapes];
    const pixel = [stageX - view.x, stageY - view.y];
    const [point, pin] = [view.unproject(pixel), panel.pins.at(...pixel)];
    let patch = (prefersPins ? pin?.patch : undefined) ?? shapes.patchAt(point);
    const hardToHit = !pin && !shapes.overhangsShores && shapes.cellKm * view.pxPerKm < NEAR_PX;
    if (hardToHit) patch ??= shapes.patchNear(point, NEAR_PX / view.scale);
    const isUnder = ({ dot, patch }) =>
      patch >= 0 && Math.hypot(dot[0] - point[0], dot[1] - point[1]) * view.scale <= this.dots.radius + 1;
    if (!pin) patch = this.dots.stands.findLast(isUnder)?.patch ?? patch;
    const area = this.areas.findLast(({ rings }) => encloses(rings, point));
    return { panel, point, patch, pin, area: area && this.scene.areaTitles[area.owner] };
  }
}
