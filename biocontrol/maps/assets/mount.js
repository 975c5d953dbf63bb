// The entry point. Python joins these modules into one, and defines SHARED above them (see web.py).
import { Player } from "./player.js";
import { Still } from "./still.js";

const mounted = new WeakMap();

// Streamlit rebuilds a map whenever it moves on the page, so the visitor's camera, year and choices are kept here.
const memories = new Map();

/** Show or update the map in `parent`. Returns a function that removes it. */
export function mount(parent, options) {
  const Kind = "clickable" in options ? Still : Player;
  const name = `${Kind.name}:${options.key}`;
  if (!memories.has(name)) memories.set(name, {});
  let map = mounted.get(parent);
  if (map?.memory !== memories.get(name) || !map.root.parentNode) {
    map?.destroy();
    map = new Kind(parent, memories.get(name));
    mounted.set(parent, map);
  }
  map.update(options);
  // Streamlit also calls this for a run that a newer one has overtaken, while the map is still on the page.
  return () =>
    setTimeout(() => {
      if (!map.root.isConnected) map.destroy();
    });
}
