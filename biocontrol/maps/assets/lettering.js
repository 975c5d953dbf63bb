// The words on a map: the scale bar, and the names of outlines and towns, none on top of another.
import { boxAround, meets, middleOf, places, unitsPerKm } from "./plane.js";
import { encloses } from "./shapes.js";
import { clamp } from "./support.js";

// biome-ignore format: a table
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const GAPS_PX = [5, 20, 38]; // Beyond the first, a line joins the name to its outline.
const LINE_CLEAR_FROM = 0.25; // The share of that line which may lie by its own outline.
const LABEL_SPOTS = [[[0, 0], 0], ...[6, 19, 26, 34].flatMap((gap) => SIDES.map((side) => [side, gap]))];
const LONGEST_NAME = 32;
const LONGEST_BAR_PX = 90;
const PIXELS_PER_TOWN = 24000;
const TOWNS_APART_PX = 26;
const COMPASS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

export class Lettering {
  /** Writes in `view`, clear of the boxes `taken`. `written` holds each text and its box. */
  constructor(context, view, look, taken) {
    Object.assign(this, look, { context, view, taken: [...taken], written: [] });
    context.textBaseline = "middle";
  }

  draw() {
    this.scaleBar();
    this.nameOutlines();
    this.writeLabels();
    if (!this.towns() && this.view.pxPerKm > this.shapes.baseMapFades[1]) this.whereabouts();
    return this.written;
  }

  setFont(weight, pixels) {
    this.context.font = `${weight} ${pixels * this.textScale}px ${this.font}`;
    this.lineHeight = (pixels + 2) * this.textScale;
  }

  measure(text) {
    return [this.context.measureText(text).width, this.lineHeight];
  }

  write(text, box, colour) {
    const { context } = this;
    const y = middleOf(box)[1];
    Object.assign(context, { strokeStyle: this.theme.land, lineWidth: 3, globalAlpha: 0.9, fillStyle: colour });
    context.strokeText(text, box[0], y);
    context.globalAlpha = 1;
    context.fillText(text, box[0], y);
    this.written.push({ text, box });
    this.taken.push(box);
  }

  isFree(box) {
    const fits = box[0] > 1 && box[1] > 1 && box[2] < this.view.width - 1 && box[3] < this.view.height - 1;
    return fits && !this.taken.some((other) => meets(box, other));
  }

  scaleBar() {
    const { context, view, theme, scaleLengths } = this;
    const fitting = scaleLengths.find(([km]) => km * view.pxPerKm <= LONGEST_BAR_PX * this.textScale);
    const [km, label] = fitting ?? scaleLengths.at(-1);
    const [right, y] = [view.width - 12, view.height - 12];
    const left = right - km * view.pxPerKm;
    const bar = new Path2D(`M${left} ${y - 4}V${y}H${right}V${y - 4}`);
    Object.assign(context, { strokeStyle: theme.land, lineWidth: 3.5 });
    context.stroke(bar);
    Object.assign(context, { strokeStyle: theme.faint, lineWidth: 1.2 });
    context.stroke(bar);
    this.setFont(600, 11.5);
    this.write(label, beside([left, y - 2], [-1, 0], 6, this.measure(label)), theme.faint);
    this.taken.push([left, y - 10, view.width, view.height]);
  }

  /** Name outlines beside their largest parts in view until the map has enough names, those `marked` with pins first. */
  nameOutlines() {
    const { view, shapes, theme, textScale, marked, outlines } = this;
    const shown = [...outlines.parts]
      .sort((a, b) => marked.has(b.owner) - marked.has(a.owner))
      .map(({ owner, rings, box, size, ring }) => {
        const seen = [...view.project(box), ...view.project(box.slice(2))];
        const small = size * view.scale < 2 * SHARED.smallOutlinePx * textScale;
        return { owner, rings, small, box: ring ? boxAround(middleOf(seen), ring) : seen };
      });
    this.taken.push(...shown.filter(({ small }) => small).map(({ box }) => box));
    this.setFont(700, outlines.isCrowd ? 11.5 : 13.5);
    const wanted = Math.max(
      SHARED.crowdOfOutlines,
      (view.width * view.height) / (SHARED.pixelsPerName * textScale ** 2),
    );
    const before = this.written.length;
    const done = new Set();
    for (const part of shown) {
      if (this.written.length - before >= wanted || done.size >= SHARED.triesPerName * wanted) break;
      if (done.has(part.owner)) continue;
      done.add(part.owner);
      const letters = [...shapes.names[part.owner]];
      const name = letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : letters.join("");
      for (const { box, start } of this.spots(part, this.measure(name))) {
        if (!this.isFree(box) || shown.some((other) => other.owner !== part.owner && this.liesOn(box, other))) continue;
        if (start && !this.join(start, box)) continue;
        this.write(name, box, theme.text);
        break;
      }
    }
  }

  /** Draw a line from `start` to a box, if it would cross nothing. Returns whether it was drawn. */
  join(start, box) {
    const end = start.map((at, axis) => clamp(at, box[axis], box[axis + 2]));
    const clear = start.map((at, axis) => at + (end[axis] - at) * LINE_CLEAR_FROM);
    const path = [Math.min, Math.max].flatMap((extreme) => end.map((at, axis) => extreme(at, clear[axis])));
    if (this.taken.some((other) => meets(path, other))) return false;
    Object.assign(this.context, { strokeStyle: this.theme.text, lineWidth: 0.9 });
    this.context.stroke(new Path2D(`M${start}L${end}`));
    this.taken.push(path);
    return true;
  }

  /** A name on another outline would pass for that one's. */
  liesOn(box, part) {
    const [x, y] = middleOf(box);
    const isInside = (at) => encloses(part.rings, this.view.unproject([at, y]));
    return meets(box, part.box) && [box[0], x, box[2]].some(isInside);
  }

  /** The boxes for a part's name, the best first; a far one with the start of its line. */
  *spots({ rings, small, box }, size) {
    const { view } = this;
    const middle = middleOf(box);
    const furthest = ([across, down]) =>
      rings[0].reduce((a, b) => ((b[0] - a[0]) * across + (b[1] - a[1]) * down > 0 ? b : a));
    for (const gap of GAPS_PX) {
      for (const side of SIDES) {
        const start = small
          ? side.map((sign, axis) => (sign ? box[axis + 1 + sign] : middle[axis]))
          : view.project(furthest(side));
        yield { box: beside(start, side, gap * this.textScale, size), start: gap > GAPS_PX[0] && start };
      }
    }
    if (small) return;
    const seen = box.map((at, edge) => clamp(at, 0, edge % 2 ? view.height : view.width));
    for (const side of [[0, 0], ...SIDES]) yield { box: beside(middleOf(seen), side, 30, size) };
  }

  /** Write each label that suits the scale on its point, or else in the nearest free spot, if there is one. */
  writeLabels() {
    const { context, view, theme, textScale } = this;
    this.setFont(400, 12);
    for (const { text, point, from_scale } of this.labels) {
      if (view.scale < from_scale * textScale || !meets(boxAround(point, 0), view.box)) continue;
      const size = this.measure(text);
      const spots = LABEL_SPOTS.map(([side, gap]) => beside(view.project(point), side, gap * textScale, size));
      const box = spots.find((spot) => this.isFree(spot));
      if (!box) continue;
      context.fillStyle = theme.land;
      context.beginPath();
      context.roundRect(box[0] - 2, box[1] - 1, size[0] + 4, size[1] + 1, 3);
      context.fill();
      this.write(text, box, theme.text);
      this.taken.push([box[0] - 4, box[1] - 1, box[2] + 4, box[3] + 1]);
    }
  }

  /** Name the most important places in view that have room. Returns how many. */
  towns() {
    const { context, view, theme, textScale } = this;
    const quiet = this.shapes.names.length > 0 && !this.roams;
    const room = (view.width * view.height) / (PIXELS_PER_TOWN * textScale ** 2);
    const wanted = this.roams ? 2 * room : clamp(quiet ? room / 2 : room, 5, 22);
    const [left, top, right, bottom] = view.box;
    const names = new Map();
    this.setFont(quiet ? 400 : 600, 11.5);
    for (const { label, point } of places(view.pxPerKm > SHARED.townsFromPxPerKm * textScale ? "towns" : "cities")) {
      if (point[0] < left || point[0] > right || point[1] < top || point[1] > bottom) continue;
      const [name, at] = [label.replace(/, [^,]*$/, ""), view.project(point)];
      if (this.written.some(({ box }) => meets(box, boxAround(at, 3)))) continue;
      const size = this.measure(name);
      const box = [5, 12]
        .flatMap((gap) => SIDES.slice(0, 4).map((side) => beside(at, side, gap * textScale, size)))
        .find((box) => this.isFree(box));
      if (!box || names.has(name)) continue;
      if ([...names.values()].some((other) => meets(box, other, TOWNS_APART_PX * textScale))) continue;
      names.set(name, box);
      this.write(name, box, quiet ? theme.faint : theme.text);
      context.beginPath();
      context.arc(...at, 2 * textScale, 0, 2 * Math.PI);
      context.lineWidth = 2;
      context.stroke();
      context.fill();
      if (names.size >= wanted) break;
    }
    return names.size;
  }

  /** With no town in view, say where the nearest is. */
  whereabouts() {
    const { view, miles } = this;
    const [x, y] = middleOf(view.box);
    const away = ({ point }) => (x - point[0]) ** 2 + (y - point[1]) ** 2;
    const town = places("towns").reduce((a, b) => (away(b) < away(a) ? b : a));
    const count = Math.round(Math.sqrt(away(town)) / unitsPerKm(y) / (miles ? SHARED.kmPerMile : 1));
    const unit = miles ? `mile${count > 1 ? "s" : ""}` : "km";
    const bearing = COMPASS.at(Math.round((Math.atan2(x - town.point[0], town.point[1] - y) / Math.PI) * 4));
    const text = count ? `${count} ${unit} ${bearing} of ${town.label}` : `At ${town.label}`;
    const size = this.measure(text);
    const box = [12, 48, 84]
      .map((rise) => beside([view.width / 2, view.height - rise * this.textScale], [0, 0], 0, size))
      .find((box) => this.isFree(box));
    if (box) this.write(text, box, this.theme.faint);
  }
}

function beside([x, y], [across, down], gap, [width, height]) {
  const [left, top] = [x + across * gap + ((across - 1) * width) / 2, y + down * gap + ((down - 1) * height) / 2];
  return [left, top, left + width, top + height];
}
