// Water, borders and outlines. They are redrawn only when the camera moves.
// A `view` has its rectangle, its `box` of the plane, its `scale`, its `pxPerKm`, and `project` from the plane to pixels.
import { meets, middleOf } from "./plane.js";
import { trace } from "./shapes.js";
import { clamp } from "./support.js";

const SHORES = new Path2D(SHARED.shores);
const WATER = new Path2D(SHARED.sea + SHARED.shores);
const BORDERS = new Path2D(SHARED.borders);
const COUNTIES = new Path2D(SHARED.counties);

function stroke(context, path, strokeStyle, lineWidth, globalAlpha = 1) {
  if (globalAlpha <= 0) return;
  Object.assign(context, { strokeStyle, lineWidth, globalAlpha });
  context.stroke(path);
  context.globalAlpha = 1;
}

function fill(context, path, fillStyle, globalAlpha = 1) {
  Object.assign(context, { fillStyle, globalAlpha });
  context.fill(path, "evenodd");
  context.globalAlpha = 1;
}

const atLeast = (parts, pixels, view) => parts.filter(({ size }) => size * view.scale >= pixels);

function onPlane(context, view, draw) {
  context.save();
  context.translate(...view.project([0, 0]));
  context.scale(view.scale, view.scale);
  draw();
  context.restore();
}

/**
 * What lies under the cells. Half of each outline shows, which leaves all of a small one to its colours.
 * Cells that stand alone, such as a network's nodes, are their own outlines.
 */
export function drawUnder(context, view, look) {
  const { shapes, theme, textScale, tiled, outlines, dots } = look;
  if (shapes.overhangsShores) return;
  drawBaseMap(context, view, look);
  const edges = trace(shapes.names.length ? outlines.parts : shapes.cells, view);
  if (tiled) stroke(context, edges, theme.paper, (outlines.isCrowd ? 3 : 6) * textScale, 0.9);
  if (shapes.names.length) {
    if (!tiled) fill(context, edges, theme.preserve, SHARED.preserveOpacity);
    stroke(context, edges, theme.outline, (outlines.isCrowd || shapes.stands.length ? 1.2 : 2.6) * textScale);
  } else if (shapes.cells.filter(({ box }) => meets(box, view.box)).length > SHARED.crowdOfDots) {
    stroke(context, edges, theme.faint, textScale);
  } else stroke(context, edges, theme.outline, 1.6 * textScale);
  stroke(
    context,
    trace(atLeast(shapes.stands, SHARED.standDotPx * textScale, view), view),
    theme.faint,
    1.4 * textScale,
  );
  context.fillStyle = theme.faint;
  for (const { dot } of dots.stands) {
    context.beginPath();
    context.arc(...view.project(dot), 1.25 * dots.radius, 0, 2 * Math.PI);
    context.fill();
  }
}

export function drawOver(context, view, look) {
  const { shapes, theme, textScale, edge, outlines } = look;
  const cellLines = 0.4 * clamp((view.pxPerKm * shapes.cellKm - 9) / 12, 0, 1);
  if (cellLines) {
    const cells = atLeast(shapes.cells, SHARED.tinyOutlinePx * textScale, view);
    stroke(context, trace(cells, view), theme.land, textScale, cellLines);
  }
  if (shapes.overhangsShores) drawBaseMap(context, view, look);
  const lines = trace(atLeast(outlines.parts, SHARED.smallOutlinePx * textScale, view), view);
  for (const { box, ring } of outlines.parts.filter(({ ring }) => ring)) {
    const [x, y] = view.project(middleOf(box));
    lines.moveTo(x + ring, y);
    lines.arc(x, y, ring, 0, 2 * Math.PI);
  }
  stroke(context, lines, theme.outline, (outlines.isCrowd ? 0.7 : 1.2) * textScale);
  onPlane(context, view, () => {
    stroke(context, edge, theme.paper, (4.5 * textScale) / view.scale, 0.85);
    stroke(context, edge, theme.text, (2 * textScale) / view.scale);
  });
}

/** Hatch and outline the areas to treat. A pale edge on every line shows it on dark stands, and in the dark theme. */
export function drawAreas(context, view, { areas, textScale }) {
  if (!areas.length) return;
  const stripes = new Path2D();
  for (let start = 0; start < view.width + view.height; start += SHARED.hatchPx * textScale) {
    stripes.moveTo(start, 0);
    stripes.lineTo(start - view.height, view.height);
  }
  const edges = trace(areas, view);
  context.save();
  context.clip(edges);
  stroke(context, stripes, "white", 3.2 * textScale);
  stroke(context, stripes, SHARED.colours.treat, 1.6 * textScale);
  context.restore();
  stroke(context, edges, "white", 4.4 * textScale);
  stroke(context, edges, SHARED.colours.treat, 2.4 * textScale);
}

function drawBaseMap(context, view, { shapes, theme, textScale, tiled, water, shores }) {
  if (tiled) return;
  const [fades, gone] = shapes.baseMapFades;
  const strength = clamp((gone - view.pxPerKm / textScale) / (gone - fades), 0, 1);
  const closeness = clamp((view.pxPerKm - 0.45) / 0.6, 0, 1);
  const pixel = textScale / view.scale;
  onPlane(context, view, () => {
    stroke(context, COUNTIES, theme.border, 0.6 * pixel, 0.28 * closeness * strength);
    stroke(context, BORDERS, theme.border, (0.8 + 0.6 * closeness) * pixel, (0.5 + 0.15 * closeness) * strength);
    if (water || !strength) return;
    fill(context, WATER, theme.water, strength);
    stroke(context, SHORES, theme.coast, 0.8 * pixel, strength);
    fadeEdges(context, theme);
  });
  if (!shores) return;
  // The water is painted over its shores, which hides the lines along which it was cut into squares.
  stroke(context, shores, theme.coast, 1.4 * textScale);
  fill(context, shores, theme.water);
}

/** The base map is cut off far to the west and north of the range, where the cut would pass for a coast. */
function fadeEdges(context, theme) {
  const [left, top] = SHARED.country;
  const fade = (line, box) => {
    context.fillStyle = context.createLinearGradient(...line);
    context.fillStyle.addColorStop(0, `${theme.land}00`);
    context.fillStyle.addColorStop(1, theme.land);
    context.fillRect(...box);
  };
  fade([left - 700, 0, left - 1300, 0], [left - 700, -2e4, -2e4, 4e4]);
  fade([0, top - 500, 0, top - 1000], [-2e4, top - 500, 4e4, -2e4]);
}
