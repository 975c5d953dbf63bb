// The cells and outlines that a map is handed (see web.py), and which cell is where.
import { meets, walk } from "./plane.js";
import { clamp, unpack } from "./support.js";

export const FINEST_PX = 0.8; // Corners closer together than this are drawn as one.

let grid;

/** The shapes of a scene. The grid's came with the code, and a scene of the grid leaves them out. */
export async function loadShapes(packed) {
  if (packed) return new Shapes(JSON.parse(new TextDecoder().decode(await unpack(packed))));
  grid ??= new Shapes(SHARED.grid);
  return grid;
}

class Shapes {
  /** `cells`, `outlines` and `stands` are lists of parts: simple polygons, each with its `owner`, `rings`, `box` and `size`. */
  constructor({ cells, outlines, stands, standDots, points, ...rest }) {
    Object.assign(this, rest, { cells: partsOf(cells), outlines: partsOf(outlines), points: walk(points) });
    this.count = this.points.length;
    const dots = walk(standDots.points);
    this.stands = partsOf(stands).map((part, at) => ({ ...part, dot: dots[at], patch: standDots.patches[at] }));
  }

  /** The `stands` in a view that are too small to see, and the `radius` in pixels of the dots that show them. */
  dotsIn(view, textScale) {
    const width = SHARED.standDotPx * textScale;
    const stands = this.stands.filter(({ box, size }) => size * view.scale < width && meets(box, view.box));
    return {
      stands,
      radius: (width / 2) * clamp(Math.sqrt(SHARED.crowdOfDots / stands.length), SHARED.smallestDot, 1),
    };
  }

  /** The parts of outlines in a view, the largest first. A tiny outline has the radius of a `ring` on its largest. */
  outlinesIn(view, textScale) {
    const shown = this.outlines.filter(({ box }) => meets(box, view.box)).sort((a, b) => b.size - a.size);
    const owners = new Set(shown.map(({ owner }) => owner));
    const isCrowd = owners.size > SHARED.crowdOfOutlines;
    const radius = (isCrowd ? SHARED.crowdedRingPx : SHARED.tinyOutlinePx) * textScale;
    const isRinged = ({ owner, size }) => owners.delete(owner) && size * view.scale < radius;
    return { isCrowd, parts: shown.map((part) => ({ ...part, ring: isRinged(part) ? radius : 0 })) };
  }

  patchAt(point) {
    const spot = [...point, ...point];
    return this.cells.find(({ box, rings }) => meets(box, spot) && encloses(rings, point))?.owner;
  }

  /** The patch whose point is nearest, within `radius`. */
  patchNear([x, y], radius) {
    let [nearest, least] = [undefined, radius ** 2];
    this.points.forEach((point, patch) => {
      const squared = (point[0] - x) ** 2 + (point[1] - y) ** 2;
      if (squared < least) [nearest, least] = [patch, squared];
    });
    return nearest;
  }
}

/** Add the rings of `parts` to a path, in the pixels of `view`. */
export function trace(parts, view, path = new Path2D()) {
  for (const { rings, box } of parts) {
    if (!meets(box, view.box)) continue;
    for (const ring of rings) {
      let last = ring[0];
      path.moveTo(...view.project(last));
      for (let at = 1; at < ring.length; at++) {
        const pixels = (Math.abs(ring[at][0] - last[0]) + Math.abs(ring[at][1] - last[1])) * view.scale;
        if (pixels < FINEST_PX && at < ring.length - 1) continue;
        last = ring[at];
        path.lineTo(...view.project(last));
      }
    }
  }
  return path;
}

export function partsOf({ owners, rings: ringCounts, lengths, corners }) {
  const points = walk(corners);
  let [ring, corner] = [0, 0];
  return owners.map((owner, part) => {
    const rings = [];
    while (rings.length < ringCounts[part]) {
      rings.push(points.slice(corner, corner + lengths[ring]));
      corner += lengths[ring++];
    }
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const [x, y] of rings[0]) {
      box[0] = Math.min(box[0], x);
      box[1] = Math.min(box[1], y);
      box[2] = Math.max(box[2], x);
      box[3] = Math.max(box[3], y);
    }
    return { owner, rings, box, size: Math.max(box[2] - box[0], box[3] - box[1]) };
  });
}

/** Whether a ray from the point crosses the rings an odd number of times. */
export function encloses(rings, [x, y]) {
  let inside = false;
  for (const ring of rings) {
    for (let at = 1; at < ring.length; at++) {
      const [[ax, ay], [bx, by]] = [ring[at - 1], ring[at]];
      if (ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax)) inside = !inside;
    }
  }
  return inside;
}
