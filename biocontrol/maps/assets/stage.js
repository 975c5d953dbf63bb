// The map itself: deck.gl draws the patches of one or two panels and moves the camera that they share.
import { drawBackdrop } from "./backdrop.js";
import { CENTRES } from "./pins.js";
import { clamp, rgb } from "./support.js";

const GUTTER_PX = 4;
const LARGEST_CELL_PX = 160;
const IDLE_MS = 400;

export class Stage {
  /** `memory.camera` is {x, y, zoom}: km, and a multiple of the scale that fits the scene's bounds. */
  constructor(element, memory, { onDraw, onFailure }) {
    Object.assign(this, { element, memory, onDraw, onFailure, panels: [], views: [], version: 0, textScale: 1 });
    this.backdrop = element.querySelector(".bc-backdrop");
  }

  start(PatchLayer, smooth) {
    this.PatchLayer = PatchLayer;
    const parent = this.element.querySelector(".bc-deck");
    this.canvas = parent.appendChild(document.createElement("canvas"));
    this.canvas.addEventListener("webglcontextlost", (event) => {
      if (event.target === this.canvas) this.onFailure("lost");
    });
    this.deck = new deck.Deck({
      parent,
      canvas: this.canvas,
      touchAction: "pan-y",
      useDevicePixels: smooth,
      deviceProps: { webgl: { antialias: smooth } },
      getCursor: ({ isDragging }) => (isDragging ? "grabbing" : "inherit"),
      onViewStateChange: ({ viewState: { target, zoom, zoomX } }) =>
        this.moveTo({ x: target[0], y: target[1], zoom: 2 ** (zoomX ?? zoom) / this.fitScale }),
      onLoad: () => this.wake(),
      onResize: () => this.wake(),
      onAfterRender: () => this.afterRender(),
      onError: (error) => this.onFailure(error),
    });
    this.canvas.tabIndex = -1;
  }

  stop() {
    const { canvas, deck: running } = this;
    this.canvas = this.deck = undefined;
    clearTimeout(this.idle);
    if (!running) return;
    const context = running.device?.gl;
    running.finalize();
    context?.getExtension("WEBGL_lose_context")?.loseContext(); // A page may hold only 16 contexts.
    canvas.remove();
  }

  setScene({ bounds, outline, focus }) {
    this.bounds = bounds;
    this.outline = new Path2D(outline);
    this.strength = new Float32Array(CENTRES.length).fill(focus ? SHARED.mutedStrength : 1);
    for (const patch of focus ?? []) this.strength[patch] = 1;
    if (this.memory.region !== String(focus)) Object.assign(this.memory, { region: String(focus), camera: this.home });
  }

  get home() {
    const [left, top, right, bottom] = this.bounds;
    return { x: (left + right) / 2, y: (top + bottom) / 2, zoom: 1 };
  }

  /** Lay `panels` ({element, pins, colours}) side by side or one above the other, whichever draws them larger. */
  arrange(panels = this.panels) {
    this.panels = panels;
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!width || !height || !panels.length) return;
    const [left, top, right, bottom] = this.bounds;
    const share = (length) => Math.floor((length - GUTTER_PX * (panels.length - 1)) / panels.length);
    const fit = (across, down) => Math.min(across / (right - left), down / (bottom - top));
    const stacked = fit(width, share(height)) > 1.15 * fit(share(width), height);
    const size = stacked ? { width, height: share(height) } : { width: share(width), height };
    this.fitScale = fit(size.width, size.height);
    this.boxes = panels.map(({ element }, place) => {
      const box = { x: stacked ? 0 : place * (width - size.width), y: stacked ? place * (height - size.height) : 0 };
      element.style.cssText = `left:${box.x}px;top:${box.y}px;width:${size.width}px;height:${size.height}px`;
      return { ...box, ...size };
    });
    const controller = { keyboard: false, doubleClickZoom: false, doubleClickDragZoom: false, inertia: false };
    this.deck?.setProps({
      views: this.boxes.map((box, place) => new deck.OrthographicView({ id: `panel${place}`, ...box, controller })),
      layerFilter: ({ layer, viewport }) => layer.id === viewport.id,
    });
    this.moveTo(this.memory.camera);
    this.paint();
  }

  moveTo(camera) {
    const [left, top, right, bottom] = SHARED.bounds;
    const { width, height } = this.boxes[0];
    const widest = Math.min(width / (right - left), height / (bottom - top), this.fitScale);
    const closest = Math.max(LARGEST_CELL_PX / SHARED.cellKm, this.fitScale);
    const scale = clamp(camera.zoom * this.fitScale, widest, closest);
    const refused = Math.abs(scale / (camera.zoom * this.fitScale) - 1) > 1e-6;
    const centre = refused ? this.memory.camera : camera; // Zooming against a limit must not slide the map.
    const [x, y] = [clamp(centre.x, left, right), clamp(centre.y, top, bottom)];
    this.memory.camera = { x, y, zoom: scale / this.fitScale };
    const project = (point) => [(point[0] - x) * scale + width / 2, (point[1] - y) * scale + height / 2];
    const unproject = (point) => [(point[0] - width / 2) / scale + x, (point[1] - height / 2) / scale + y];
    this.views = this.boxes.map((box) => ({ ...box, scale, project, unproject }));
    this.moved = true;
    const viewState = { target: [x, y, 0], zoom: Math.log2(scale) };
    this.deck?.setProps({ viewState: Object.fromEntries(this.boxes.map((_, place) => [`panel${place}`, viewState])) });
    this.wake();
  }

  zoomBy(factor) {
    this.moveTo({ ...this.memory.camera, zoom: this.memory.camera.zoom * factor });
  }

  /** Draw the panels' `colours`: three bytes for each patch. */
  paint() {
    if (!this.deck) return;
    const land = rgb(this.theme.land);
    const layers = this.panels.map(
      ({ colours }, place) =>
        new this.PatchLayer({
          id: `panel${place}`,
          data: SHARED.cells,
          positionFormat: "XY",
          getPolygon: (cell) => cell,
          getFillColor: (_, { index, target }) => {
            for (let channel = 0; channel < 3; channel++) {
              target[channel] = land[channel] + (colours[3 * index + channel] - land[channel]) * this.strength[index];
            }
            target[3] = 255;
            return target;
          },
          updateTriggers: { getFillColor: ++this.version },
          parameters: { blend: false, depthCompare: "always", depthWriteEnabled: false },
        }),
    );
    this.deck.setProps({ layers });
    this.wake();
  }

  /** deck.gl polls for changes in every frame of the screen, so its loop is stopped whenever nothing happens. */
  wake() {
    if (!this.deck?.isInitialized) return;
    this.deck.animationLoop.start();
    clearTimeout(this.idle);
    const idle = setTimeout(async () => {
      await new Promise(requestAnimationFrame); // On a busy or hidden page, the last change may still be undrawn.
      if (this.idle === idle) this.deck?.animationLoop.stop();
    }, IDLE_MS);
    this.idle = idle;
  }

  afterRender() {
    if (!this.views.length || !this.deck?.props.layers.length) return;
    if (this.moved) this.drawOverlay();
    this.moved = false;
    this.onDraw();
  }

  drawOverlay() {
    const { element, backdrop, theme, outline, bounds, textScale } = this;
    backdrop.width = Math.round(element.clientWidth * devicePixelRatio);
    backdrop.height = Math.round(element.clientHeight * devicePixelRatio);
    const context = backdrop.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    context.fillStyle = theme.paper;
    context.fillRect(0, 0, element.clientWidth, element.clientHeight);
    const font = getComputedStyle(element).fontFamily;
    const taken = this.panels.flatMap(({ pins, title }, place) => [
      ...pins.place(this.views[place], textScale),
      [0, 0, title.offsetLeft + title.offsetWidth, title.offsetTop + title.offsetHeight],
    ]);
    const { offsetLeft, offsetTop } = element.querySelector(".bc-zoom");
    taken.push([offsetLeft - this.views.at(-1).x, offsetTop - this.views.at(-1).y, Infinity, Infinity]);
    for (const view of this.views) {
      context.clearRect(view.x, view.y, view.width, view.height);
      drawBackdrop(context, view, { theme, outline, bounds, font, textScale, taken });
    }
  }

  /** The panel and patch at a point of the stage, if any. With `prefersPins`, a marker hides the patches under it. */
  pick(stageX, stageY, prefersPins) {
    const holds = ({ x, y, width, height }) => stageX >= x && stageX < x + width && stageY >= y && stageY < y + height;
    const place = this.views.findIndex(holds);
    if (place < 0) return undefined;
    const [view, panel] = [this.views[place], this.panels[place]];
    const point = [stageX - view.x, stageY - view.y];
    const [x, y] = view.unproject(point);
    const side = (a, b) => Math.sign((b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]));
    const within = ([a, b, c, d]) => side(a, b) === side(c, d) && side(b, c) === side(d, a);
    const patch = (prefersPins ? panel.pins.patchAt(...point) : undefined) ?? SHARED.cells.findIndex(within);
    return patch < 0 ? undefined : { panel, patch };
  }
}
