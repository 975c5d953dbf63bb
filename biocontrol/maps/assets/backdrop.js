// Water, borders, names and the scale bar. They lie over the patches and are redrawn only when the camera moves.
import { clamp } from "./support.js";

const LAND = new Path2D(SHARED.land);
const LAKES = new Path2D(SHARED.lakes);
const BORDERS = new Path2D(SHARED.borders);
const COUNTIES = new Path2D(SHARED.counties);
const SEA = new Path2D(`M-2e4 -2e4H2e4V2e4H-2e4Z${SHARED.land}`);
const TOWNS_FROM_CELL_PX = 14;
const GRID = new Path2D(SHARED.cells.map((cell) => `M${cell.join(" ")}Z`).join(""));

/** Draw one panel. `view` has its rectangle, its pixels per km, and `project` from km to pixels in the panel. */
export function drawBackdrop(context, view, { theme, outline, bounds, font, textScale, taken }) {
  context.save();
  context.translate(view.x, view.y);
  context.beginPath();
  context.rect(0, 0, view.width, view.height);
  context.clip();
  context.lineJoin = context.lineCap = "round";
  drawOutlines(context, view, theme, outline, textScale);
  context.font = `600 ${11.5 * textScale}px ${font}`;
  context.textBaseline = "middle";
  const places = view.scale * SHARED.cellKm > TOWNS_FROM_CELL_PX * textScale ? withTowns(bounds) : SHARED.cities;
  drawCities(context, view, places, theme, textScale, [...taken, drawScaleBar(context, view, theme, textScale)]);
  context.restore();
}

function drawOutlines(context, view, theme, outline, textScale) {
  const stroke = (path, colour, pixels, opacity = 1) => {
    if (opacity <= 0) return;
    Object.assign(context, { strokeStyle: colour, lineWidth: (pixels * textScale) / view.scale, globalAlpha: opacity });
    context.stroke(path);
    context.globalAlpha = 1;
  };
  const closeness = clamp((view.scale * SHARED.cellKm - 9) / 12, 0, 1);
  context.save();
  context.translate(...view.project([0, 0]));
  context.scale(view.scale, view.scale);
  stroke(GRID, theme.land, 1, 0.4 * closeness);
  stroke(COUNTIES, theme.border, 0.6, 0.28 * closeness);
  stroke(BORDERS, theme.border, 0.8 + 0.6 * closeness, 0.5 + 0.15 * closeness);
  context.fillStyle = theme.water;
  context.fill(SEA, "evenodd");
  context.fill(LAKES, "evenodd");
  stroke(LAND, theme.coast, 0.8);
  stroke(LAKES, theme.coast, 0.8);
  fadeEdges(context, theme);
  stroke(outline, theme.paper, 4.5, 0.85);
  stroke(outline, theme.text, 2);
  context.restore();
}

/** The base map is cut off far to the west and north of the grid, where the cut would pass for a coast. */
function fadeEdges(context, theme) {
  const [left, top] = SHARED.bounds;
  for (const [line, box] of [
    [[left - 500, 0, left - 900, 0], [left - 500, -2e4, -2e4, 4e4]],
    [[0, top - 500, 0, top - 900], [-2e4, top - 500, 4e4, -2e4]],
  ]) {
    const fade = context.createLinearGradient(...line);
    fade.addColorStop(0, `${theme.land}00`);
    fade.addColorStop(1, theme.land);
    context.fillStyle = fade;
    context.fillRect(...box);
  }
}

function drawLabel(context, text, x, y, theme) {
  Object.assign(context, { strokeStyle: theme.land, lineWidth: 3, globalAlpha: 0.85, fillStyle: theme.text });
  context.strokeText(text, x, y);
  context.globalAlpha = 1;
  context.fillText(text, x, y);
}

/** The cities, then the towns, those within the bounds first. */
function withTowns([left, top, right, bottom]) {
  const within = ({ x, y }) => x > left && x < right && y > top && y < bottom;
  return [...SHARED.cities, ...SHARED.towns.filter(within), ...SHARED.towns.filter((town) => !within(town))];
}

/** Name the most important cities in view that have room, clear of the boxes already `taken`. */
function drawCities(context, view, places, theme, textScale, taken) {
  const cellPx = view.scale * SHARED.cellKm;
  const [half, gap] = [7 * textScale, Math.max(14 * textScale, cellPx * 0.6)];
  let wanted = clamp((view.width * view.height) / (24000 * textScale ** 2), 5, 22);
  const names = new Map();
  const meets = (a, b, room) => a[0] < b[2] + room && b[0] < a[2] + room && a[1] < b[3] + room && b[1] < a[3] + room;
  for (const city of places) {
    const [x, y] = view.project([city.x, city.y]);
    if (x < half || x > view.width - half || y < half || y > view.height - half) continue;
    const width = context.measureText(city.name).width + half;
    const box = [
      [x - half / 2, y - half, x + width, y + half],
      [x - width, y - half, x + half / 2, y + half],
    ].find((box) => box[0] > 0 && box[2] < view.width && !taken.some((other) => meets(box, other, 0)));
    if (!box || names.has(city.name) || [...names.values()].some((other) => meets(box, other, gap))) continue;
    names.set(city.name, box);
    drawLabel(context, city.name, box[2] > x + half ? x + half * 0.8 : box[0], y, theme);
    context.beginPath();
    context.arc(x, y, 2 * textScale, 0, 2 * Math.PI);
    context.lineWidth = 2;
    context.stroke();
    context.fill();
    if (--wanted < 1) break;
  }
}

/** Returns the box that it covers. */
function drawScaleBar(context, view, theme, textScale) {
  const km = [1000, 500, 200, 100, 50, 20, 10].find((km) => km * view.scale <= 90 * textScale) ?? 5;
  const [right, y] = [view.width - 12, view.height - 12];
  const left = right - km * view.scale;
  Object.assign(context, { strokeStyle: theme.faint, lineWidth: 1.2 });
  context.stroke(new Path2D(`M${left} ${y - 4}V${y}H${right}V${y - 4}`));
  const label = `${km} km`;
  const start = left - 6 - context.measureText(label).width;
  drawLabel(context, label, start, y - 2, { land: theme.water, text: theme.faint });
  return [start, y - 10 * textScale, view.width, view.height];
}
