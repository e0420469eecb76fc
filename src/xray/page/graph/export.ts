/** A drawn graph as an SVG file that needs no style sheet. */
import type { Size } from "../../worker/layout-worker.js";
import { colours, fontFamily } from "../state/appearance.js";

const SVG = "http://www.w3.org/2000/svg";
const XML = "http://www.w3.org/XML/1998/namespace";
const PAINT = ["fill", "stroke", "stroke-width", "stroke-dasharray"];

/** Drawing programs know `rgb()`, but not the `color()` that mixed colours compute to. */
function portable(value: string): string {
  const channels = /^color\(srgb ([^/)]+)\)$/.exec(value)?.[1].split(" ");
  return channels ? `rgb(${channels.map((share) => Math.round(Number(share) * 255)).join(", ")})` : value;
}

export function svgText(picture: Element, { width, height }: Size): string {
  const copy = picture.cloneNode(true) as Element;
  const copies = copy.querySelectorAll("*");
  for (const [index, original] of picture.querySelectorAll("*").entries()) {
    const element = copies[index];
    const style = getComputedStyle(original);
    if (element.matches("rect.row:not(.lit)")) element.remove();
    if (element.matches("text")) element.setAttributeNS(XML, "xml:space", "preserve");
    for (const name of element.matches("g") ? [] : PAINT)
      element.setAttribute(name, portable(style.getPropertyValue(name)));
    for (const name of ["class", "data-span"]) element.removeAttribute(name);
  }
  const [root, background] = ["svg", "rect"].map((name) => document.createElementNS(SVG, name));
  for (const [name, value] of Object.entries({ width, height })) {
    for (const element of [root, background]) element.setAttribute(name, String(value));
  }
  root.setAttribute("viewBox", `0 0 ${width} ${height}`);
  root.setAttribute("font-family", fontFamily.value);
  background.setAttribute("fill", colours.value.background);
  root.append(background, copy);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${new XMLSerializer().serializeToString(root)}\n`;
}
