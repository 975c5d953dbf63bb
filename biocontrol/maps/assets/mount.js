// The entry point. Python joins these modules into one, and defines SHARED above them (see web.py).
import { Player } from "./player.js";
import { Replay } from "./replay.js";
import { Still } from "./still.js";

// Streamlit gives a map a new parent whenever it moves on the page. A map waits this long for one, still drawn.
const ORPHAN_MS = 1500;

// By kind and key: the living maps, and the visitor's camera, year and choices, which outlast them.
const maps = new Map();
const memories = new Map();

/** Show or update the map in `parent`. Returns a function that removes it. */
export function mount(parent, options) {
  const Kind = { layer: Still, replay: Replay }[options.kind] ?? Player;
  const name = `${Kind.name}:${options.key}`;
  for (const [other, { root }] of maps) if (other !== name && root.parentNode === parent) remove(other);
  if (!memories.has(name)) memories.set(name, {});
  if (!maps.has(name)) maps.set(name, new Kind(parent, memories.get(name)));
  const map = maps.get(name);
  if (map.root.parentNode !== parent) parent.append(map.root);
  map.update(options);
  // Streamlit also calls this for a run that a newer one has overtaken, while the map is still on the page.
  return () =>
    setTimeout(() => {
      if (maps.get(name) === map && !map.root.isConnected) remove(name);
    }, ORPHAN_MS);
}

function remove(name) {
  maps.get(name).destroy();
  maps.delete(name);
}
