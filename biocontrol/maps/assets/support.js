export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

export const areSame = (list, other) => list.length === other?.length && list.every((item, at) => item === other[at]);

export const rgb = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

/** Why this browser can show no map, if that is so. Every scene is compressed. */
export const UNSUPPORTED = globalThis.DecompressionStream
  ? ""
  : "This browser is too old to show the map. Use a recent Chrome, Edge, Firefox or Safari.";

/** The bytes of a base64 text of zlib data. */
export async function unpack(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return inflate(new Blob([bytes]));
}

/** The bytes of a blob of zlib data. */
export async function inflate(blob) {
  const stream = blob.stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** A new element. Strings among its children stay text. */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

export function makeSvg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** Writing the same text again would still cost a layout, in every frame. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
