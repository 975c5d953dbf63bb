import { UNSUPPORTED, unpack } from "./support.js";

const main = document.querySelector("main");
if (UNSUPPORTED) main.textContent = UNSUPPORTED;
else {
  const packed = JSON.parse(document.getElementById("packed").textContent);
  const address = async (text) => URL.createObjectURL(new Blob([await unpack(text)], { type: "text/javascript" }));
  const { mount } = await import(await address(packed.runtime));
  const waterUrl = packed.water && `data:application/octet-stream;base64,${packed.water}`;
  const show = () => mount(main, { key: "page", scene: packed.scene, waterUrl, fillsPage: true });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", show);
  show();
}
