// A map in 3-D. Python describes every layer with pydeck (see web_decks.py), and pydeck's own deck.gl draws them.
// This only gives the patches their colours, shows the markers of the moment, and keeps the camera.
import { CLICK_SLACK_PX } from "./gestures.js";
import { clamp, make, rgb, unpack } from "./support.js";

const NO_WEBGL = "3-D needs WebGL, which this browser lacks or has switched off. The map stays flat.";
const NOT_LOADED = "The 3-D map could not be loaded, so the map stays flat. Reload the page to try again.";
const SOFTWARE = /swiftshader|llvmpipe|basic render/i; // These smooth edges too slowly for a map that plays.
const ZOOMS = [-1.5, 5]; // How far the camera may go from the first view.
const PITCHES = [0, 25, 45, 60];

let loadingBundle;
let renderer;

function loadBundle(url) {
  loadingBundle ??= new Promise((onload, onerror) => {
    document.head.append(Object.assign(document.createElement("script"), { src: url, onload, onerror }));
  }).catch((error) => {
    loadingBundle = undefined;
    throw error;
  });
  return loadingBundle;
}

/** The name of what draws WebGL here, or nothing if there is none. */
function findRenderer() {
  const context = document.createElement("canvas").getContext("webgl2");
  if (!context) return undefined;
  const about = context.getExtension("WEBGL_debug_renderer_info");
  const name = context.getParameter(about?.UNMASKED_RENDERER_WEBGL ?? context.RENDERER);
  context.getExtension("WEBGL_lose_context")?.loseContext();
  return String(name);
}

export class Relief {
  /** `memory.view` is deck.gl's view state, with the zoom that it would have in the frame that Python set it for. */
  constructor(shell) {
    Object.assign(this, { shell, memory: shell.memory, element: shell.part("deck"), isShown: false, changes: 0 });
    shell.press("turn", () => this.move({ bearing: (this.memory.view.bearing + 45) % 360 }));
    shell.press("tilt", () => this.move({ pitch: PITCHES.find((pitch) => pitch > this.memory.view.pitch) ?? 0 }));
    const keepWheel = (event) => event.ctrlKey || event.metaKey || shell.presenting || event.stopPropagation();
    shell.listen(this.element, "wheel", keepWheel, { capture: true, passive: true });
    // deck.gl's own click has a time limit, which a slow frame between press and release would pass.
    shell.listen(this.element, "pointerdown", (event) => (this.pressed = event), { capture: true });
    shell.listen(this.element, "click", (event) => this.click(event));
    shell.listen(this.element, "contextmenu", (event) => event.preventDefault());
    shell.listen(this.element, "pointerleave", () => this.hover({}));
    shell.listen(this.element, "webglcontextlost", () => this.deck && this.fail(NO_WEBGL), { capture: true });
  }

  /** Begin to load deck.gl, while Python describes the map. Returns whether there can be a map in 3-D. */
  prepare() {
    renderer ??= findRenderer();
    if (!renderer) return this.fail(NO_WEBGL);
    if (!this.isShown) this.say("Drawing the map in 3-D…");
    loadBundle(this.shell.options.deckUrl).catch(() => {});
    return true;
  }

  /** Show a packed deck, or with none go back to the flat map. */
  async load(packed) {
    const { theme } = this.shell.stage;
    if (packed === this.packed && theme === this.theme) return;
    if (!packed || theme !== this.theme) this.close();
    Object.assign(this, { packed, theme });
    if (!packed || !this.prepare()) return;
    try {
      const [text] = await Promise.all([unpack(packed), loadBundle(this.shell.options.deckUrl)]);
      if (packed === this.packed && theme === this.theme) this.describe(JSON.parse(new TextDecoder().decode(text)));
    } catch {
      this.fail(NOT_LOADED);
    }
  }

  describe({ deck, frame, closeUp, legend, tips }) {
    const { initialViewState: home, ...jsonInput } = JSON.parse(deck);
    // deck.gl would search every row for expressions, which is slow, so the rows go round that.
    const rows = jsonInput.layers.map(({ data }) => data);
    jsonInput.layers = jsonInput.layers.map((layer) => ({ ...layer, data: [] }));
    const { memory, element, shell } = this;
    Object.assign(this, { home, frame, tips, markers: undefined });
    shell.part("height").textContent = legend;
    const wanted = JSON.stringify(closeUp ?? home);
    if (memory.wantedView !== wanted) {
      const { pitch, bearing } = memory.view ?? home;
      Object.assign(memory, { wantedView: wanted, view: { ...(closeUp ?? home), pitch, bearing } });
    }
    if (this.deck) globalThis.updateDeck({ layers: jsonInput.layers }, this.deck);
    else {
      const constants = Object.fromEntries(Object.entries(this.theme).map(([role, hex]) => [role, rgb(hex)]));
      const controller = { keyboard: false, doubleClickZoom: false, touchRotate: true };
      const deviceProps = { webgl: { antialias: shell.options.kind === "layer" || !SOFTWARE.test(renderer) } };
      this.deck = globalThis.createDeck({
        container: element.appendChild(make("div", "")),
        jsonInput: { ...jsonInput, controller, deviceProps, viewState: home, touchAction: "pan-y" },
        configuration: { constants },
      });
      this.deck.setProps({
        onViewStateChange: ({ viewState }) => this.move({ ...viewState, zoom: viewState.zoom - this.fit }),
        onResize: () => this.draw(),
        onHover: (found) => this.hover(found),
        onAfterRender: () => this.rendered(),
        onError: () => this.fail(NOT_LOADED),
      });
    }
    this.layers = this.deck.props.layers.map((layer, place) => layer.clone({ data: rows[place] }));
    shell.show();
  }

  /** By how much the zoom differs from that in Python's frame. */
  get fit() {
    const { clientWidth, clientHeight } = this.element;
    return Math.log2(Math.min(clientWidth / this.frame[0], clientHeight / this.frame[1]) || 1);
  }

  move(change) {
    const { longitude, latitude, zoom, pitch, bearing } = { ...this.memory.view, ...change };
    const allowed = clamp(zoom, ...ZOOMS.map((away) => this.home.zoom + away));
    if (allowed !== zoom && allowed === this.memory.view.zoom) return; // Zooming against a limit must not slide the map.
    this.memory.view = { longitude, latitude, zoom: allowed, pitch, bearing };
    this.draw();
  }

  zoomBy(factor) {
    this.move({ zoom: this.memory.view.zoom + Math.log2(factor) });
  }

  /** Give the patches these colours, as `Stage.muted` packs them, and show the markers of this year or step. */
  paint(colours, moment) {
    const recoloured = !this.colours || colours.some((byte, at) => byte !== this.colours[at]);
    Object.assign(this, { colours, moment, changes: this.changes + recoloured });
    this.draw();
  }

  draw() {
    const { colours, memory } = this;
    if (!this.deck || !colours) return;
    // Closer in, everything is lowered, or the nearest patches would hide the rest.
    const lowered = Math.min(1, 2 ** (this.home.zoom - memory.view.zoom)) ** 0.9;
    const modelMatrix = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, lowered, 0, 0, 0, 0, 1];
    const changed = {
      patches: () => ({
        modelMatrix,
        getFillColor: ({ patch, shade }, { target }) => {
          for (let channel = 0; channel < 3; channel++) target[channel] = colours[4 * patch + 4 + channel] * shade;
          target[3] = 255;
          return target;
        },
        updateTriggers: { getFillColor: this.changes },
      }),
      markers: ({ props }) => ({ modelMatrix, data: this.markersNow(props.data) }),
    };
    this.deck.setProps({
      layers: this.layers.map((layer) => layer.clone(changed[layer.id]?.(layer) ?? { modelMatrix })),
      viewState: { ...memory.view, zoom: memory.view.zoom + this.fit },
    });
  }

  markersNow(rows) {
    const { moment } = this;
    const isShown = ({ since, until }) => (since ?? -Infinity) <= moment && (until === null || moment < until);
    if (this.markers?.moment !== moment) this.markers = { moment, rows: rows.filter(isShown) };
    return this.markers.rows;
  }

  rendered() {
    if (!this.colours || !this.deck?.props.layers.every((layer) => layer.isLoaded)) return;
    if (!this.isShown) this.setShown(true);
    const { root } = this.shell;
    root.framesDrawn++;
    root.dataset.view = Object.values(this.memory.view).map((number) => number.toFixed(2));
    root.dataset.drawn = this.moment;
  }

  hover({ object, x, y }) {
    const patch = object?.patch ?? undefined;
    const area = patch === undefined ? object?.tip : this.tips[patch]; // A patch's tooltip lists its pins anyway.
    this.hit = object && { panel: this.shell.shownPanel, patch, area };
    this.shell.pointer = object && [x, y];
    this.shell.showTooltip();
  }

  click({ clientX, clientY }) {
    const { pressed, shell } = this;
    if (Math.hypot(clientX - pressed.clientX, clientY - pressed.clientY) > CLICK_SLACK_PX) return;
    const { left, top } = this.element.getBoundingClientRect();
    const patch = this.deck.pickObject({ x: clientX - left, y: clientY - top, layerIds: ["patches"] })?.object.patch;
    if (patch !== undefined) shell.clicked({ patch, point: shell.shapes.points[patch] });
  }

  /** Where the top of a patch is in the stage. */
  pointOf(patch) {
    const { data, modelMatrix } = this.deck.props.layers.find(({ id }) => id === "patches").props;
    const { rings } = data.find((row) => row.patch === patch);
    const corners = rings[0].slice(1);
    const [lon, lat, metres] = [0, 1, 2].map(
      (axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length,
    );
    return this.deck.getViewports()[0].project([lon, lat, metres * modelMatrix[10]]);
  }

  setShown(isShown) {
    const wasShown = this.isShown;
    this.shell.root.dataset.relief = this.isShown = isShown;
    this.say("");
    if (wasShown !== isShown) this.shell.show();
  }

  say(text) {
    this.shell.part("notice").textContent = text;
  }

  fail(reason) {
    this.close();
    this.shell.reliefFailed?.();
    this.say(reason);
    return false;
  }

  close() {
    const { deck } = this;
    Object.assign(this, { deck: undefined, colours: undefined, hit: undefined });
    if (deck) {
      const context = deck.device?.gl;
      deck.finalize();
      context?.getExtension("WEBGL_lose_context")?.loseContext(); // A page may hold only so many.
    }
    this.element.replaceChildren();
    if (deck) this.setShown(false);
  }
}
