// Loading deck.gl, and making it fast enough on a computer that draws WebGL without a graphics card.
const NO_WEBGL =
  "This browser cannot draw the map, because WebGL is missing or turned off. Turn on graphics acceleration in the " +
  "browser's settings, or use a recent Chrome, Edge, Firefox or Safari. Tables, charts and downloaded pictures still work.";
const NO_SERVER = "The map could not be loaded. Check that Biocontrol is still running, then reload the page.";

const VERTEX_SHADER = `#version 300 es
in vec3 vertexPositions;
in vec4 fillColors;
out vec4 colour;
void main() {
  colour = fillColors;
  gl_Position = project.viewProjectionMatrix * vec4(vertexPositions - project.coordinateOrigin, 1.0) + project.center;
}`;
const FRAGMENT_SHADER = `#version 300 es
precision mediump float;
in vec4 colour;
out vec4 fragColor;
void main() {
  fragColor = colour;
}`;

let engine;

/** Resolves to {PatchLayer, inSoftware} once the global `deck` is there. All the maps of a page share one load. */
export function loadEngine(url) {
  engine ??= (async () => {
    const probe = document.createElement("canvas").getContext("webgl2");
    if (!probe) throw new Error(NO_WEBGL);
    const details = probe.getExtension("WEBGL_debug_renderer_info");
    const renderer = probe.getParameter(details?.UNMASKED_RENDERER_WEBGL ?? probe.RENDERER);
    probe.getExtension("WEBGL_lose_context")?.loseContext();
    await new Promise((onload, reject) => {
      const onerror = () => {
        engine = undefined;
        reject(new Error(NO_SERVER));
      };
      document.head.append(Object.assign(document.createElement("script"), { src: url, onload, onerror }));
    });
    return { PatchLayer: definePatchLayer(), inSoftware: /swiftshader|llvmpipe|basic render|software/i.test(renderer) };
  })();
  return engine;
}

/** Polygons without lighting, picking or globes, which software WebGL pays for even when they are turned off. */
function definePatchLayer() {
  return class extends deck.SolidPolygonLayer {
    static layerName = "PatchLayer";

    getShaders(type) {
      const shaders = super.getShaders(type);
      const modules = shaders.modules.filter(({ name }) => name !== "gouraudMaterial");
      return { ...shaders, modules, vs: VERTEX_SHADER, fs: FRAGMENT_SHADER };
    }
  };
}
